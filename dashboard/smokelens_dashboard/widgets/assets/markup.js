const CONTROL = "[data-action]"
const TYPING_PAUSE_MS = 200

const identity = (node) => [node.nodeName, node.dataset?.action, node.dataset?.value, node.type].join()

function showValue(field, typing) {
  if (field.matches("select")) for (const option of field.options) option.selected = option.defaultSelected
  else if (field.type === "checkbox" || field.type === "radio") field.checked = field.defaultChecked
  else if (!typing && field.value !== field.defaultValue) field.value = field.defaultValue
}

// Rows may come and go above the one that is being typed in.
function keepInPlace(row, wanted) {
  const place = row ? wanted.findIndex((next) => identity(next) === identity(row) && row.dataset.value) : -1
  if (place < 0) return
  const rowsAbove = () => [...row.parentNode.childNodes].indexOf(row)
  while (rowsAbove() > place) row.previousSibling.remove()
  while (rowsAbove() < place) row.before(document.createComment(""))
}

// Change only what differs. That is quick, and keeps the focus, half-typed text and unfolded details.
function morph(parent, wanted) {
  const children = [...wanted.childNodes]
  keepInPlace([...parent.children].find((node) => node.matches("tr:focus-within")), children)
  while (parent.childNodes.length > children.length) parent.lastChild.remove()
  children.forEach((next, index) => {
    const node = parent.childNodes[index]
    if (!node) return parent.append(next)
    if (identity(node) !== identity(next)) return node.replaceWith(next)
    if (node.nodeType !== Node.ELEMENT_NODE) return node.data === next.data || (node.data = next.data)
    const isField = node.matches("input, select")
    const typing = isField && node.matches(":focus") && (node.value !== node.defaultValue || "live" in node.dataset)
    for (const {name} of [...node.attributes]) if (!next.hasAttribute(name) && name !== "open") node.removeAttribute(name)
    for (const {name, value} of next.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value)
    morph(node, next)
    if (isField) showValue(node, typing)
  })
}

// A cell as it reads: a field stands for what it holds. `data-text` marks text that may look like a number,
// and `data-exact` has a number with more digits than are shown.
function readCell(cell) {
  const words = (node) => {
    if (node.nodeType === Node.TEXT_NODE) return node.data
    if (node.matches?.("input[type=checkbox]")) return cell.matches("th") ? "" : node.checked ? "yes" : "no"
    if (node.matches?.("input")) return node.value
    if (node.matches?.("select")) return node.selectedOptions[0]?.text ?? ""
    if (node.matches?.("br")) return " "
    return node.matches?.("[aria-hidden=true]") ? "" : [...node.childNodes].map(words).join("")
  }
  const isText = cell.matches("th, [data-text]") || cell.querySelector("[data-text]")
  return [isText ? textCell(words(cell)) : cellOf(cell.dataset.exact ?? words(cell)), ...Array(cell.colSpan - 1).fill(textCell(""))]
}

const readRow = (row) => [...row.cells].flatMap(readCell)

function parsed(markup) {
  return Object.assign(document.createElement("template"), {innerHTML: markup}).content
}

const heldKeys = (event) => [(event.ctrlKey || event.metaKey) && "Ctrl", event.shiftKey && "Shift"].filter(Boolean).join("+")

// Return the element that holds a component's markup, and what draws it. `allRows` gives a table's rows for copying.
function mount(model, el, allRows = (table) => [...table.rows]) {
  const content = Object.assign(document.createElement("div"), {className: "content"})
  el.append(content)
  let drawing = false

  function show(fragment) {
    drawing = true
    morph(content, fragment)
    drawing = false
  }

  let held = ""
  function send(control, ...entered) {
    const keys = "modifiers" in control.dataset ? [held] : []
    const message = [control.dataset.action, control.dataset.value, ...entered, ...keys]
    model.send_msg(message)
    window.dispatchEvent(new CustomEvent("smokelens:input", {detail: message}))
  }

  function submit(control) {
    const entered = control.type === "checkbox" ? control.checked : control.value
    if (control.type === "text") {
      if (entered === control.defaultValue) return
      control.defaultValue = entered
    }
    send(control, entered)
  }

  content.addEventListener("click", (event) => {
    const {target} = event
    held = heldKeys(event)
    if (target.matches(".copy")) return copyRows(allRows(target.closest("table")).map(readRow), target)
    const control = target.closest(CONTROL)
    if (control && !control.matches("input, select, textarea")) send(control)
    if (event.detail) target.closest("button")?.blur()  // so that Enter is the page's key again
  })
  // A field with `data-live` acts as it is typed in.
  let pause
  content.addEventListener("input", ({target}) => {
    clearTimeout(pause)
    if (target.matches("[data-live]")) pause = setTimeout(() => submit(target), TYPING_PAUSE_MS)
  })
  content.addEventListener("mousedown", (event) => {
    if (event.shiftKey && event.target.closest("[data-modifiers]") && !event.target.matches("input")) event.preventDefault()  // or the rows' text is selected
  })
  for (const [name, fields] of [["change", "input, select, textarea"], ["focusout", "input:not([type])"]]) {
    content.addEventListener(name, ({target}) => {
      if (!drawing && target.matches(fields) && target.matches(CONTROL)) submit(target)
    })
  }
  content.addEventListener("keydown", ({key, target}) => {
    if (key === "Enter" && target.type === "text") target.blur()
  })
  return {content, show}
}

