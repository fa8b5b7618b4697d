const CONTROL = "[data-action]"

export function render({model, el}) {
  const content = document.createElement("div")
  content.className = "content"
  el.append(content)
  let drawing = false
  let pressed = false
  let shown = null

  function draw() {
    // Replacing a button between press and release would swallow the click.
    if (pressed || shown === model.markup) return
    const focus = el.getRootNode().activeElement
    const unfinished = focus?.type === "text" && focus.value !== focus.defaultValue ? focus.value : null
    const selection = focus?.type === "text" ? [focus.selectionStart, focus.selectionEnd] : null
    const current = content.querySelector("[aria-current]")?.dataset.value
    const opened = [...content.querySelectorAll("details")].map((details) => details.open)
    drawing = true
    content.innerHTML = shown = model.markup
    drawing = false
    content.querySelectorAll("details").forEach((details, index) => (details.open = opened[index] ?? details.open))
    if (focus?.dataset.action) {
      const {action, value} = focus.dataset
      const twin = [...content.querySelectorAll(CONTROL)].find((one) => one.dataset.action === action && one.dataset.value === value)
      twin?.focus({preventScroll: true})
      if (twin && unfinished !== null) twin.value = unfinished
      if (twin && selection) twin.setSelectionRange(...selection)
    }
    const now = content.querySelector("tr[aria-current]")
    if (now && now.dataset.value !== current) now.scrollIntoView({block: "nearest"})
  }

  function submit(control) {
    const entered = control.type === "checkbox" ? control.checked : control.value
    if (control.type === "text") {
      if (entered === control.defaultValue) return
      control.defaultValue = entered
    }
    shown = null  // a refused entry must be drawn over
    model.send_msg([control.dataset.action, control.dataset.value, entered])
  }

  content.addEventListener("click", (event) => {
    const control = event.target.closest(CONTROL)
    if (control && !control.matches("input, select")) model.send_msg([control.dataset.action, control.dataset.value])
  })
  for (const name of ["change", "focusout"]) {
    content.addEventListener(name, ({target}) => {
      const wanted = name === "change" ? "input, select" : "input:not([type])"
      if (!drawing && target.matches(wanted) && target.matches(CONTROL)) submit(target)
    })
  }
  content.addEventListener("keydown", ({key, target}) => {
    if (key === "Enter" && target.type === "text") target.blur()
  })
  content.addEventListener("pointerdown", ({target}) => {
    if (target.matches("select")) return
    pressed = true
    const release = () => setTimeout(() => { pressed = false; draw() })
    for (const name of ["pointerup", "pointercancel"]) window.addEventListener(name, release, {once: true})
  })
  model.on("markup", draw)
  model.on("msg:custom", draw)
  draw()
}
