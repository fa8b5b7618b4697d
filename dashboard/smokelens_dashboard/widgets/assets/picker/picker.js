// The bar over the traces, and the state that their painting, gestures and menus share.

const SHORTEST_VIEW = 0.5  // seconds
const WIDEST_VIEW = 3  // times the record
// The page keeps these, in case the link is down.
const EDITS = ["drag_spans", "drag_transition", "sweep", "place_spans", "add_span", "tap"]
const TITLE_STYLE = `position: absolute; z-index: 1; display: flex; gap: 10px; padding: 0 3px; border: 0; border-radius: 3px;
  max-width: 80%; overflow: hidden; white-space: nowrap; cursor: pointer; color: var(--muted);
  background: color-mix(in srgb, var(--surface) 80%, transparent)`

function durationText(seconds) {
  const [size, unit] = [[86400, "days"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= 1.5 * size) ?? [1, "s"]
  return `${Math.max(Math.round(seconds / size), 1)} ${unit}`
}

// Set a property only if that changes it, which spares a drag the layout of the page.
function assign(node, properties) {
  for (const [name, value] of Object.entries(properties)) if (node[name] !== value) node[name] = value
}

class Picker {
  sheets = new Map()  // by the id of the plot
  held = {}  // what the pointer has moved, ahead of the server's answer
  moves = new Moves()
  wheeled = -Infinity
  paintSoon = oncePerFrame(() => this.paint())

  constructor(model, parent) {
    this.model = model
    this.wanted = new Set()
    this.buildBar(parent)
    this.menu = new Menu(parent)
    this.hover = new Hover(this, parent)
    const receivers = {
      scene: () => this.receiveScene(),
      setup: () => this.receiveSetup(),
      readings: () => this.hover.receive(model.readings),
      can_go_back: () => (this.back.disabled = !model.can_go_back),
    }
    for (const [name, receive] of Object.entries(receivers)) {
      model.on(name, receive)
      receive()
    }
    model.on("msg:custom", ({offers, picture}) => {
      if (picture) savePicture(this, picture)
      if (offers) this.receiveOffers?.(offers)
    })
  }

  get setup() { return this.model.setup }
  get box() { return findModel(this.setup.window) }
  get window() { return this.box.visible ? [this.box.left, this.box.right] : null }
  get limits() { return [this.box.left_limit ?? -Infinity, this.box.right_limit ?? Infinity] }
  get spans() { return this.held.spans ?? this.scene.spans }
  get transition() { return this.held.transition ?? this.scene.transition }
  get times() { return findModel(this.setup.times) }
  get view() { return [this.times.start, this.times.end] }
  get traceViews() { return this.setup.traces.flatMap(({plot}) => this.sheets.get(plot)?.view ?? []) }

  get plumes() {
    const {start, end} = findModel(this.setup.plumes).data
    return Array.from(start, (time, row) => [time, end[row]])
  }

  // With no smoldering phase, a transition can be pulled in from the window's end on the last trace.
  hasTransitionOn(trace) {
    return this.transition !== null && (this.scene.has_transition || trace.key === this.setup.traces.at(-1).key)
  }

  send(...message) {
    if (EDITS.includes(message[0])) dispatchEvent(new CustomEvent("smokelens:input", {detail: message}))
    this.model.send_msg(message)
  }

  leaveView() {
    this.send("leave", ...this.view)
  }

  // Show a span of time, or the nearest that holds some of the record.
  show([start, end]) {
    const {start: first, end: last} = findModel(this.setup.overview).x_range
    const widest = Math.max(WIDEST_VIEW * (last - first), this.view[1] - this.view[0])
    const half = clamp(end - start, SHORTEST_VIEW, widest) / 2
    const middle = clamp((start + end) / 2, first - 0.8 * half, last + 0.8 * half)
    this.times.setv({start: middle - half, end: middle + half})
  }

  buildBar(parent) {
    const button = (text, title, message, more = {}) =>
      element("button", {type: "button", className: "quiet", title, onclick: () => this.send(...message), ...more}, text)
    const toSpans = () => button("", "Bring the background into view", ["zoom", "background"], {className: "pointer", hidden: true})
    this.pointers = [toSpans(), toSpans()]
    this.back = button("↶ Back", "Back to the last view (B)", ["zoom", "back"], {ariaLabel: "Back to the last view"})
    this.adder = button("+ Trace", "Add a species, its ratio to CO or another column", [], {ariaLabel: "Add a trace", onclick: () => this.askForOffers()})
    this.folded = element("span", {className: "folded"})
    const controls = [
      this.back,
      button("Plume", "Zoom to the plume (Z)", ["zoom", "plume"], {ariaLabel: "Zoom to the plume"}),
      button("Record", "Show the whole record (W)", ["zoom", "record"], {ariaLabel: "Zoom to the record"}),
      this.adder,
      button("Picture", "Save the view as a picture", ["picture"], {ariaLabel: "Save the view as a picture"}),
    ]
    parent.append(element("nav", {}, this.pointers[0], element("span", {className: "controls"}, ...controls, this.folded), this.pointers[1]))
  }

  askForOffers() {
    const coming = new Promise((resolve) => (this.receiveOffers = resolve))
    this.menu.openOffers(this.below(this.adder), coming, (kind, name) => this.send("add", kind, name))
    this.send("offers")
  }

  below(node) {
    const {left, bottom} = node.getBoundingClientRect()
    return {clientX: left, clientY: bottom}
  }

  receiveScene() {
    setTimeout(() => this.moves.next())  // Bokeh is still taking in the answer
    this.scene = JSON.parse(this.model.scene)
    for (const own of Object.values(this.scene.traces)) {
      own.shapes &&= own.shapes.map(unpackShape)
      own.background &&= unpackShape(own.background)
    }
    this.paintSoon()
  }

  receiveSetup() {
    const {overview, traces, folded} = this.setup
    const unfold = ({key, name}) =>
      element("button", {type: "button", title: `Unfold ${name}`, ariaLabel: `Unfold ${name}`, onclick: () => this.send("trace", "fold", key)}, `▸ ${name}`)
    this.folded.replaceChildren(...folded.map(unfold))
    for (const id of this.sheets.keys()) if (!findModel(id)) this.sheets.delete(id)
    for (const id of [overview, ...traces.map((trace) => trace.plot)]) {
      if (!this.wanted.has(id)) whenDrawn(id, (view) => this.attach(id, view))
      this.wanted.add(id)
    }
    this.paintSoon()
  }

  attach(id, view) {
    const traceOf = () => this.setup.traces.find((trace) => trace.plot === id)
    const isOverview = id === this.setup.overview
    const sheet = new Sheet(view, (pen, frame) => {
      if (isOverview) return paintOverview(pen, frame, this)
      if (!traceOf()) return
      paintTrace(pen, frame, this, traceOf())
      this.showTitle(sheet, traceOf())
    })
    this.sheets.set(id, sheet)
    takePointer(this, view, traceOf)
    if (isOverview) for (const moving of [this.times, this.box]) moving.change.connect(this.paintSoon)
    // Nothing of the window's box is seen, so its moves need not have Bokeh paint the plot again.
    const boxView = view.renderer_views.get(this.box)
    if (boxView) boxView.request_paint = () => boxView.compute_geometry()
    this.paintSoon()
  }

  showTitle(sheet, trace) {
    const {left, top} = sheet.view.frame.bbox
    const title = sheet.title ??= element("button", {type: "button", ariaHasPopup: "menu"})
    if (!title.isConnected) sheet.view.shadow_el.append(title)
    if (sheet.titled === trace && sheet.titledAt === left) return
    Object.assign(sheet, {titled: trace, titledAt: left})
    title.replaceChildren(...trace.title.map(([text, color]) => element("span", {style: `color: ${color}`}, text)), "▾")
    title.style.cssText = `${TITLE_STYLE}; left: ${left + 3}px; top: ${top + 3}px; font: 12px/16px ${this.setup.font}`
    title.onclick = () => this.openTraceMenu(trace, this.below(title))
  }

  openTraceMenu(trace, at, place = null) {
    const {menu, window} = this
    const items = trace.menu.map(([action, text, checked]) => {
      const state = checked === null ? {} : {role: "menuitemcheckbox", ariaChecked: `${checked}`}
      return menu.item(text, () => this.send("trace", action, trace.key), state)
    })
    if (place?.part === "frame" && window) {
      const index = spanAt(this, place)
      const outside = place.time < window[0] || place.time > window[1]
      const onSpans = [
        index !== null && this.spans.length > 1 && menu.item("Remove this background span", () => this.send("place_spans", this.spans.toSpliced(index, 1))),
        index === null && outside && menu.item("Add a background span here", () => this.send("add_span", place.time)),
        this.scene.placed && menu.item("Forget the placed background", () => this.send("place_spans", [])),
      ].filter(Boolean)
      if (onSpans.length) items.push(element("hr"), ...onSpans)
    }
    this.hover.hide()
    menu.open(at, ...items)
  }

  // Say how far beyond each edge of the view the nearest span lies.
  pointToSpans() {
    const [start, end] = this.view
    const earlier = Math.min(...this.spans.map((span) => start - span[1]).filter((gap) => gap >= 0))
    const later = Math.min(...this.spans.map((span) => span[0] - end).filter((gap) => gap >= 0))
    assign(this.pointers[0], earlier < Infinity ? {hidden: false, textContent: `◂ Background ${durationText(earlier)} earlier`} : {hidden: true})
    assign(this.pointers[1], later < Infinity ? {hidden: false, textContent: `Background ${durationText(later)} later ▸`} : {hidden: true})
  }

  paint() {
    if (!this.sheets.has(this.setup.overview)) return
    for (const {plot} of this.setup.traces) this.sheets.get(plot)?.paint()
    if (!this.held.window) this.sheets.get(this.setup.overview).paint()
    this.pointToSpans()
  }
}

export function render({model, el}) {
  new Picker(model, el)
}
