// What the pointer does on the traces. A gesture has a cursor, `move` for each move and perhaps `begin` and `end`.

const MARKER_REACH = 11  // pixels, wide enough for a finger
const EDGE_REACH = 5
const HANDLE_HEIGHT = 14  // of the transition's, at the foot of a plot
const BAR_REACH = 8  // of a span's, at the top of the first plot
const SLIP = 3  // a press that moves less is a click
const SHORTEST_SWEEP = 12
const WHEEL_RATE = 1 / 600  // the share by which a pixel of the wheel zooms
const WHEEL_PAUSE = 600  // ms; turns within this are one step for Back
const LOWEST_TRACE = 40
const LONGEST_WAIT = 150  // ms for the answer to a move, after which the next is sent anyway

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
const rising = (pair) => [...pair].sort((a, b) => a - b)

// One move is with the server at a time, and only the newest waits. A fast drag then leaves no queue to work off.
class Moves {
  waiting = null
  timer = null

  offer(send) {
    this.waiting = send
    if (this.timer === null) this.next()
  }

  next() {
    const send = this.waiting
    clearTimeout(this.timer)
    this.waiting = null
    this.timer = send && setTimeout(() => this.next(), LONGEST_WAIT)
    send?.()
  }
}

// Where a pointer is on a plot: in pixels, in time, and over which part.
function placeOf(event, view) {
  const corner = view.el.getBoundingClientRect()
  const {bbox, x_scale} = view.frame
  const [x, y] = [event.clientX - corner.left, event.clientY - corner.top]
  const foot = view.model.below[0].visible ? "time axis" : "border"
  const part = y > bbox.bottom ? foot : x < bbox.left ? "y axis" : "frame"
  return {x, y, part, time: x_scale.invert(x), pixelsTo: (time) => Math.abs(x_scale.compute(time) - x)}
}

// Return a span with one edge moved, or with both if `edge` is null, inside some limits.
function shifted(span, edge, seconds, [low, high]) {
  if (edge === null) return span.map((time) => time + clamp(seconds, low - span[0], high - span[1]))
  return rising([span[1 - edge], clamp(span[edge] + seconds, low, high)])
}

function nearestEdge(span, place, reach) {
  const [start, end] = span.map(place.pixelsTo)
  return Math.min(start, end) > reach ? null : start < end || place.time < span[0] ? 0 : 1
}

function dragWindow(picker, edge) {
  const {window, limits} = picker
  return {
    cursor: edge === null ? "move" : "ew-resize",
    move({seconds}) {
      const [left, right] = picker.held.window = picker.held.times = shifted(window, edge, seconds, limits)
      picker.box.setv({left, right}, {sync: false})
      picker.moves.offer(() => picker.box.setv({left, right}, {check_eq: false}))
    },
  }
}

function dragSpan(picker, index, edge) {
  const {spans, limits} = picker
  const room = [Math.min(limits[0], spans[index][0]), Math.max(limits[1], spans[index][1])]
  return {
    cursor: edge === null ? "move" : "ew-resize",
    move({seconds}) {
      picker.held.times = shifted(spans[index], edge, seconds, room)
      const moved = picker.held.spans = spans.with(index, picker.held.times)
      picker.moves.offer(() => picker.send("drag_spans", moved))
    },
  }
}

function dragTransition(picker) {
  const {transition, window} = picker
  return {
    cursor: "col-resize",
    move({seconds}) {
      const moved = picker.held.transition = clamp(transition + seconds, ...window)
      picker.held.times = [moved]
      picker.moves.offer(() => picker.send("drag_transition", moved))
    },
  }
}

function pan(picker) {
  const {view} = picker
  return {cursor: "grab", begin: () => picker.leaveView(), move: ({seconds}) => picker.show(view.map((time) => time - seconds))}
}

function sweep(picker, place, zooming) {
  return {
    cursor: zooming ? "zoom-in" : "crosshair",
    move({seconds}) {
      const span = rising([place.time, clamp(place.time + seconds, ...picker.view)])
      Object.assign(picker.held, {zooming, sweep: span, times: span})
    },
    end({right}) {
      if (Math.abs(right) < SHORTEST_SWEEP) return
      if (!zooming) return picker.send("sweep", ...picker.held.sweep)
      picker.leaveView()
      picker.show(picker.held.sweep)
    },
  }
}

// Return a function that gives a plot's y axis the values that two heights have at present. That suits a log axis too.
function yAxisSetter(picker, trace, view) {
  const {bbox, y_scale, y_range} = view.frame
  const [forth, back] = y_scale.type === "LogScale" ? [Math.log, Math.exp] : [Number, Number]
  const [low, high] = [forth(y_range.start), forth(y_range.end)]
  return (change) => {
    const [start, end] = [bbox.bottom, bbox.top].map((y) => back(low + (high - low) * (bbox.bottom - change(y)) / bbox.height))
    if (!(Number.isFinite(end - start) && end - start > 1e-9 * Math.abs(end))) return
    y_range.setv({start, end})
    picker.send("limits", trace.key, start, end)
  }
}

function shiftY(picker, trace, view) {
  const set = yAxisSetter(picker, trace, view)
  return {cursor: "ns-resize", begin: () => picker.leaveView(), move: ({down}) => set((y) => y - down)}
}

// The border between two traces shares their height between them.
function resize(picker, upper, lower) {
  const views = [upper, lower].map((trace) => picker.sheets.get(trace.plot).view)
  const [above, below] = views.map((view) => view.bbox.height)
  const total = picker.setup.traces.reduce((sum, trace) => sum + trace.height, 0)
  let heights
  return {
    cursor: "row-resize",
    move({down}) {
      const share = clamp(above + down, LOWEST_TRACE, above + below - LOWEST_TRACE) / (above + below)
      heights = [share, 1 - share].map((own) => own * (upper.height + lower.height))
      views.forEach((view, index) => (view.el.style.flexGrow = 100 * heights[index] / total))
    },
    end: () => picker.send("resize", {[upper.key]: heights[0], [lower.key]: heights[1]}),
  }
}

function spanAt(picker, place) {
  const distances = picker.spans.map((span) => span[0] <= place.time && place.time <= span[1] ? 0 : Math.min(...span.map(place.pixelsTo)))
  const nearest = Math.min(...distances)
  return nearest <= EDGE_REACH ? distances.indexOf(nearest) : null
}

// Return the gesture that a press would start.
function gestureAt(picker, trace, view, event) {
  const place = placeOf(event, view)
  const {window, spans, transition} = picker
  const below = picker.setup.traces[picker.setup.traces.findIndex(({key}) => key === trace.key) + 1]
  if (place.part === "border" && picker.sheets.has(below?.plot)) return resize(picker, trace, below)
  if (place.part === "y axis") return shiftY(picker, trace, view)
  if (place.part !== "frame" || event.shiftKey || event.buttons === 4) return pan(picker)
  if (event.ctrlKey || event.metaKey) return sweep(picker, place, true)

  const marker = window ? nearestEdge(window, place, MARKER_REACH) : null
  const onHandle = place.y > view.frame.bbox.bottom - HANDLE_HEIGHT
  const onTransition = window && picker.hasTransitionOn(trace) && place.pixelsTo(transition) <= MARKER_REACH
  if (onTransition && (onHandle || marker === null)) return dragTransition(picker)
  const index = window ? spanAt(picker, place) : null
  const onSpanBar = index !== null && trace.key === picker.setup.traces[0].key && place.y < view.frame.bbox.top + BAR_REACH
  if (marker !== null && !onSpanBar) return dragWindow(picker, marker)

  // Nothing moves whole unless both its ends can be seen: inside anything wider than the view, a drag is meant as a pan.
  const inView = ([start, end]) => picker.view[0] <= start && end <= picker.view[1]
  const holds = ([start, end]) => start <= place.time && place.time <= end
  if (index !== null) {
    const [left, right] = view.frame.x_scale.v_compute(spans[index])
    const edge = right - left > 3 * EDGE_REACH ? nearestEdge(spans[index], place, EDGE_REACH) : null
    return edge !== null || inView(spans[index]) ? dragSpan(picker, index, edge) : pan(picker)
  }
  if (window && holds(window)) return inView(window) ? dragWindow(picker, null) : pan(picker)
  return picker.plumes.some((span) => holds(span) && !inView(span)) ? pan(picker) : sweep(picker, place, false)
}

function overviewGesture(picker, view, event) {
  const {time} = placeOf(event, view)
  const half = (picker.view[1] - picker.view[0]) / 2
  const move = ({seconds}) => picker.show([time + seconds - half, time + seconds + half])
  const begin = () => picker.leaveView()
  return {cursor: "pointer", begin, move, click: () => (begin(), move({seconds: 0}))}
}

// Two fingers keep the times that they first touched.
function pinch(picker, view, fingers) {
  const places = () => [...fingers.values()].map((event) => placeOf(event, view))
  const [first, second] = places().map(({time}) => time)
  const {left, right} = view.frame.bbox
  return {
    begin: () => picker.leaveView(),
    move() {
      const [one, other] = places()
      const perPixel = (second - first) / (other.x - one.x)
      if (perPixel > 0 && Number.isFinite(perPixel)) picker.show([left, right].map((x) => first + (x - one.x) * perPixel))
    },
  }
}

function turnWheel(picker, trace, view, event) {
  const place = placeOf(event, view)
  const pixels = [1, 30, 400][event.deltaMode]
  const [across, down] = [event.deltaX * pixels, event.deltaY * pixels]
  const [start, end] = picker.view
  // A touchpad's pinch arrives as small turns with Ctrl held.
  const factor = Math.exp(clamp(down * (event.ctrlKey ? 5 : 1) * WHEEL_RATE, -0.5, 0.5))
  if (event.timeStamp - picker.wheeled > WHEEL_PAUSE) picker.leaveView()
  picker.wheeled = event.timeStamp
  if (trace && place.part === "y axis") {
    yAxisSetter(picker, trace, view)((y) => place.y + (y - place.y) * factor)
  } else if (event.shiftKey || Math.abs(across) > Math.abs(down)) {
    picker.show(picker.view.map((time) => time + (across || down) * (end - start) / view.frame.bbox.width))
  } else {
    const center = trace ? place.time : (start + end) / 2
    picker.show(picker.view.map((time) => center + (time - center) * factor))
  }
}

// Take a plot's pointer events before Bokeh does. `traceOf` gives its trace, or nothing for the overview.
function takePointer(picker, view, traceOf) {
  const surface = view.canvas_view.events_el
  const fingers = new Map()
  let drag = null
  const choose = (event) => traceOf() ? gestureAt(picker, traceOf(), view, event) : overviewGesture(picker, view, event)

  function finish(event) {
    fingers.delete(event.pointerId)
    if (!drag) return
    const {gesture, moved, press} = drag
    picker.moves.next()
    if (event.type === "pointerup" && moved) gesture.end?.(moved)
    if (event.type === "pointerup" && !moved && press.button === 0) {
      const place = placeOf(press, view)
      gesture.click?.()
      if (place.part === "frame") picker.send("tap", place.time)
    }
    [drag, picker.held] = [null, {}]
    picker.paintSoon()
  }

  const handlers = {
    pointerdown(event) {
      if (event.button > 1 || fingers.size > 1) return
      if (event.button === 1) event.preventDefault()  // or the browser scrolls by itself
      fingers.set(event.pointerId, event)
      surface.setPointerCapture(event.pointerId)
      const perPixel = (view.frame.x_range.end - view.frame.x_range.start) / view.frame.bbox.width
      drag = {gesture: fingers.size > 1 && traceOf() ? pinch(picker, view, fingers) : choose(event), press: event, perPixel}
      picker.held = {key: traceOf()?.key}
      picker.hover.hide()
    },
    pointermove(event) {
      if (!drag) {
        surface.style.cursor = choose(event).cursor
        return traceOf() && picker.hover.follow(event, view)
      }
      if (!fingers.has(event.pointerId)) return
      fingers.set(event.pointerId, event)
      const [right, down] = [event.clientX - drag.press.clientX, event.clientY - drag.press.clientY]
      if (!drag.moved && Math.hypot(right, down) < SLIP) return
      if (!drag.moved) drag.gesture.begin?.()
      drag.moved = {right, down, seconds: right * drag.perPixel}
      drag.gesture.move(drag.moved)
      picker.paintSoon()
    },
    pointerup: finish,
    pointercancel: finish,
    pointerout: () => picker.hover.hide(),
    wheel(event) {
      event.preventDefault()
      picker.hover.hide()
      if (!drag) turnWheel(picker, traceOf(), view, event)
    },
    dblclick(event) {
      const {part} = placeOf(event, view)
      if (part === "y axis" && traceOf()) picker.send("trace", "fit", traceOf().key)
      if (part === "time axis") picker.send("zoom", "record")
    },
    contextmenu(event) {
      event.preventDefault()
      finish(event)
      if (traceOf()) picker.openTraceMenu(traceOf(), event, placeOf(event, view))
    },
  }
  Object.assign(surface.style, {touchAction: "none", outline: "none"})
  for (const [name, handle] of Object.entries(handlers)) {
    surface.parentNode.addEventListener(name, (event) => {
      if (event.target !== surface) return
      event.stopPropagation()
      handle(event)
    }, {capture: true, passive: false})
  }
}
