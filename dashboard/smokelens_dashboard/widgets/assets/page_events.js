const TYPING = "input:not([type=checkbox], [type=file]), select, textarea, [role=slider]"
const PRESSABLE = "button, summary, a"

function nameOf(event) {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key
  const shifted = event.shiftKey && (key.length > 1 || /[a-z]/.test(key))
  return [(event.ctrlKey || event.metaKey) && "Ctrl", event.altKey && "Alt", shifted && "Shift", key].filter(Boolean).join("+")
}

// Bokeh asks the browser for a CSS override of every color and width, at every paint. There are none
// here, and the asking is over half of a drag's painting. Should this hook go, the page is only slower.
function skipStyleLookups() {
  try {
    Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
  } catch {}
}

// Bokeh takes a pointer that rests for 300 ms as a long press, and then no drag follows. Nothing here uses a press.
function allowPauseBeforeDrag() {
  try {
    Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 2 ** 30
  } catch {}
}

export function render({model}) {
  skipStyleLookups()
  allowPauseBeforeDrag()
  document.documentElement.classList.toggle("dark", model.dark)
  window.addEventListener("keydown", (event) => {
    const name = nameOf(event)
    const typing = event.composedPath()[0].matches?.(name === "Enter" ? `${TYPING}, ${PRESSABLE}` : TYPING)
    if (model.keys.includes(name) && (!typing || name === "Escape")) {
      event.preventDefault()
      model.send_msg(["key", name])
      window.dispatchEvent(new CustomEvent("smokelens:input", {detail: ["key", name]}))
    }
  })
  // Bokeh says nothing when a marker is let go.
  for (const name of ["pointerup", "pointercancel"]) {
    window.addEventListener(name, () => setTimeout(() => model.send_msg(["pointer", false])), true)
  }
  window.addEventListener("pointerdown", (event) => {
    if (!event.composedPath().some((node) => node.matches?.(".bk-Canvas"))) return
    model.send_msg(["pointer", true])
    let focus = document.activeElement
    while (focus?.shadowRoot?.activeElement) focus = focus.shadowRoot.activeElement
    focus?.blur()  // so that keys act on the plume again
  }, true)

  function address(more = {}) {
    const url = new URL(location.href)
    for (const [name, value] of Object.entries({...model.query, ...more})) {
      if (value) url.searchParams.set(name, value)
      else url.searchParams.delete(name)
    }
    url.searchParams.delete("token")
    return url
  }
  const noteAddress = () => location.protocol === "about:" || history.replaceState(null, "", address())  // a notebook has none
  model.on("query", noteAddress)
  model.on("msg:custom", ({reload, name, content}) => {
    if (reload) return location.replace(address(reload))
    const link = Object.assign(document.createElement("a"), {href: URL.createObjectURL(new Blob([content])), download: name})
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
  })
  noteAddress()
}
