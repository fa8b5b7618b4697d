// A sheet is a canvas over a Bokeh plot. This file goes before sketch.js and before the picker's scripts.

const findModel = (id) => Bokeh.documents[0].get_model_by_id(id)

// A plot may arrive and be drawn after the part that wants it, or be removed before it is.
function whenDrawn(id, then, tries = 300) {
  const model = findModel(id)
  const view = model && Bokeh.index.find_one(model)
  if (view?.frame) then(view)
  else if (model || tries) setTimeout(() => whenDrawn(id, then, model ? tries : tries - 1), 30)
}

function unpack(text = "") {
  const letters = atob(text)
  const bytes = new Uint8Array(letters.length)
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i)
  return new Float64Array(bytes.buffer)
}

const unpackShape = (shape) => ({...shape, x: unpack(shape.x), y: unpack(shape.y)})

// Yield the first index, and the one past the last, of each run of numbers.
function* runs(values) {
  for (let first = 0, end = 0; first < values.length; first = end + 1) {
    for (end = first; end < values.length && Number.isFinite(values[end]); end++);
    if (end > first) yield [first, end]
  }
}

// Return a function that does a task in the next frame, once for all calls so far.
function oncePerFrame(task) {
  let due = false
  return () => {
    if (due) return
    due = true
    requestAnimationFrame(() => {
      due = false
      task()
    })
  }
}

const PAINTERS = {
  line(pen, {x, y}) {
    for (const [first, end] of runs(y)) for (let i = first; i < end; i++) pen[i === first ? "moveTo" : "lineTo"](x[i], y[i])
    pen.stroke()
  },
  points(pen, {x, y}) {
    x.forEach((left, i) => pen.fillRect(left - 2, y[i] - 2, 4, 4))
  },
  caption(pen, {text, surface}, frame) {
    const color = pen.fillStyle
    Object.assign(pen, {fillStyle: surface, globalAlpha: 0.8})
    pen.fillRect(frame.left + 4, frame.top + 2, pen.measureText(text).width + 4, 16)
    Object.assign(pen, {fillStyle: color, globalAlpha: 1})
    pen.fillText(text, frame.left + 6, frame.top + 14)
  },
}

function paintShapes(pen, {bbox, x_scale, y_scale}, shapes, {font, surface}) {
  for (const {kind, x, y, text, color, alpha = 1, width = 1, dash = []} of shapes) {
    Object.assign(pen, {fillStyle: color, strokeStyle: color, globalAlpha: alpha, lineWidth: width, lineJoin: "bevel"})
    if (text) pen.font = `12px ${font}`
    pen.setLineDash(dash)
    pen.beginPath()
    PAINTERS[kind](pen, {x: x_scale.v_compute(x), y: y_scale.v_compute(y), text, surface}, bbox)
  }
}

class Sheet {
  // `draw` gets a pen that is clipped to the plot's frame, and that frame.
  constructor(view, draw) {
    Object.assign(this, {view, draw, canvas: document.createElement("canvas")})
    this.canvas.className = "bk-layer"
    this.canvas.style.pointerEvents = "none"
    view.repainted.connect(() => this.paint())
  }

  paint() {
    const {view, canvas} = this
    const [width, height] = [view.bbox.width, view.bbox.height].map((size) => Math.round(size * devicePixelRatio))
    if (!view.model.visible) return
    if (!canvas.isConnected) view.canvas_view.overlays.el.after(canvas)
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height})
    const [pen, frame] = [canvas.getContext("2d"), view.frame.bbox]
    pen.clearRect(0, 0, width, height)
    pen.save()
    pen.scale(devicePixelRatio, devicePixelRatio)
    pen.beginPath()
    pen.rect(frame.left, frame.top, frame.width, frame.height)
    pen.clip()
    this.draw(pen, view.frame)
    pen.restore()
  }
}
