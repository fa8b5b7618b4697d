const KEY_STEP = 20  // pixels
const FOLDS_UNDER = 0.5  // of the pane's least size

// The pane follows this bar in the layout. It is resized here at once, and the server is told when the bar is let go.
export function render({model, el}) {
  const {name, upright, least} = model.setup
  const bar = Object.assign(document.createElement("div"), {className: upright ? "upright" : "level", role: "separator", tabIndex: 0})
  const fold = Object.assign(document.createElement("button"), {type: "button", onclick: () => model.send_msg(["fold"])})
  Object.assign(bar, {ariaLabel: `Resize ${name}`, title: "Drag to resize; double-click for the usual size", ariaOrientation: upright ? "vertical" : "horizontal"})
  el.append(bar, fold)
  fold.className = bar.className

  const pane = () => el.getRootNode().host.nextElementSibling
  const sizeOf = (node) => (upright ? node.offsetWidth : node.offsetHeight)
  const position = (event) => (upright ? event.clientX : event.clientY)
  const finish = (size) => model.send_msg(size < FOLDS_UNDER * least ? ["fold"] : ["resize", Math.max(size, least)])

  bar.onpointerdown = (press) => {
    if (model.folded || press.button !== 0) return
    const [before, basis] = [sizeOf(pane()), pane().style.flexBasis]
    let size = before
    press.preventDefault()  // the arrow keys stay with the markers
    bar.setPointerCapture(press.pointerId)
    bar.onpointermove = (event) => {
      size = before + position(press) - position(event)
      pane().style.flexBasis = `${Math.max(size, least)}px`
    }
    bar.onlostpointercapture = () => {
      bar.onpointermove = bar.onlostpointercapture = null
      if (size < FOLDS_UNDER * least) pane().style.flexBasis = basis
      if (size !== before) finish(Math.min(size, sizeOf(pane())))
    }
  }
  bar.onclick = () => model.folded && model.send_msg(["fold"])
  bar.ondblclick = () => model.send_msg(["resize", null])
  bar.onkeydown = (event) => {
    const step = {ArrowLeft: 1, ArrowUp: 1, ArrowRight: -1, ArrowDown: -1}[event.key]
    if (!step || model.folded) return
    event.stopPropagation()  // the arrows would move a marker too
    finish(sizeOf(pane()) + step * KEY_STEP)
  }

  function draw() {
    const action = `${model.folded ? "Unfold" : "Fold"} ${name}`
    const arrow = upright ? (model.folded ? "◂" : "▸") : model.folded ? "▴" : "▾"
    Object.assign(fold, {ariaLabel: action, title: action, textContent: model.folded ? `${arrow} ${action}` : arrow})
    el.classList.toggle("folded", model.folded)
  }
  model.on("folded", draw)
  draw()
}
