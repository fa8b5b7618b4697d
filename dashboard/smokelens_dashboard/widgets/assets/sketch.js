function unpack(text = "") {
  const letters = atob(text)
  const bytes = new Uint8Array(letters.length)
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i)
  return new Float64Array(bytes.buffer)
}

// Yield the first index, and the one past the last, of each run of numbers.
function* runs(values) {
  for (let first = 0, end = 0; first < values.length; first = end + 1) {
    for (end = first; end < values.length && Number.isFinite(values[end]); end++);
    if (end > first) yield [first, end]
  }
}

const PAINTERS = {
  line(pen, {x, y}) {
    for (const [first, end] of runs(y)) for (let i = first; i < end; i++) pen[i === first ? "moveTo" : "lineTo"](x[i], y[i])
    pen.stroke()
  },
  area(pen, {x, y, base}) {
    for (const [first, end] of runs(y)) {
      pen.moveTo(x[first], base[first])
      for (let i = first; i < end; i++) pen.lineTo(x[i], y[i])
      pen.lineTo(x[end - 1], base[end - 1])
    }
    pen.fill()
  },
  points(pen, {x, y}) {
    x.forEach((left, i) => pen.fillRect(left - 2, y[i] - 2, 4, 4))
  },
  bands(pen, {x}, frame) {
    for (let i = 0; i < x.length; i += 2) pen.fillRect(x[i], frame.top, x[i + 1] - x[i], frame.height)
  },
  rule(pen, {x}, frame) {
    PAINTERS.line(pen, {x: [x[0], x[0]], y: [frame.top, frame.bottom]})
    pen.beginPath()
    for (const [right, down] of [[-7, 0], [7, 0], [0, -10]]) pen.lineTo(x[0] + right, frame.bottom + down)
    pen.fill()
  },
  caption(pen, {text}, frame) {
    pen.fillText(text, frame.left + 6, frame.top + 14)
  },
}

function paintMarkers(pen, edges, frame, {marker, surface}) {
  Object.assign(pen, {fillStyle: marker, globalAlpha: 0.05})
  PAINTERS.bands(pen, {x: edges}, frame)
  pen.globalAlpha = 1
  for (const x of edges) {
    pen.fillStyle = marker
    pen.fillRect(x - 1, frame.top, 2, frame.height)
    pen.beginPath()
    pen.roundRect(x - 6, frame.vcenter - 12, 12, 24, 4)
    pen.fill()
    pen.fillStyle = surface
    for (const left of [x - 2.5, x + 1.5]) pen.fillRect(left, frame.vcenter - 6, 1, 12)
  }
}

// Each marker's time, on its outer side, worded as the axis words its ticks.
function paintTimes(pen, view, times, {marker, surface, font}) {
  const {bbox: frame, x_scale} = view.frame
  pen.font = `600 12px ${font}`
  times.forEach((time, end) => {
    const [text] = view.model.below[0].formatter.doFormat([+time.toFixed(1)])
    const width = pen.measureText(text).width + 6
    const left = Math.min(Math.max(x_scale.compute(time) + (end ? 8 : -8 - width), frame.left), frame.right - width)
    pen.fillStyle = surface
    pen.fillRect(left, frame.vcenter - 8, width, 16)
    pen.fillStyle = marker
    pen.fillText(text, left + 3, frame.vcenter + 4)
  })
}

export function render({model}) {
  const find = (id) => Bokeh.documents[0].get_model_by_id(id)
  const sheets = []
  let shapes = []
  let box = null
  let [due, pressed, moving] = [false, false, false]

  function paint({view, canvas}, own = []) {
    const {bbox: frame, x_scale, y_scale} = view.frame
    const [{width, height}, ratio] = [view.bbox, devicePixelRatio]
    if (!canvas.isConnected) view.canvas_view.overlays.el.after(canvas)
    if (canvas.width !== Math.round(width * ratio) || canvas.height !== Math.round(height * ratio)) {
      Object.assign(canvas, {width: Math.round(width * ratio), height: Math.round(height * ratio)})
    }
    const pen = canvas.getContext("2d")
    pen.clearRect(0, 0, canvas.width, canvas.height)
    pen.save()
    pen.scale(ratio, ratio)
    pen.beginPath()
    pen.rect(frame.left, frame.top, frame.width, frame.height)
    pen.clip()
    for (const {kind, x, y, base, text, colour, alpha = 1, width = 1, dash = []} of own) {
      Object.assign(pen, {fillStyle: colour, strokeStyle: colour, globalAlpha: alpha, lineWidth: width, lineJoin: "bevel"})
      if (text) pen.font = `12px ${model.setup.font}`
      pen.setLineDash(dash)
      pen.beginPath()
      PAINTERS[kind](pen, {x: x_scale.v_compute(x), y: y_scale.v_compute(y), base: y_scale.v_compute(base), text}, frame)
    }
    if (box?.visible) paintMarkers(pen, x_scale.v_compute([box.left, box.right]), frame, model.setup)
    if (box?.visible && moving && view === sheets[0].view) paintTimes(pen, view, [box.left, box.right], model.setup)
    pen.restore()
  }

  function paintSoon() {
    if (due) return
    due = true
    requestAnimationFrame(() => {
      due = false
      sheets.forEach((sheet, index) => paint(sheet, shapes[index]))
    })
  }

  function receive() {
    const unpacked = (shape) => ({...shape, x: unpack(shape.x), y: unpack(shape.y), base: unpack(shape.base)})
    shapes = JSON.parse(model.shapes).map((own) => own.map(unpacked))
    paintSoon()
  }

  // The plots may be drawn after this part is.
  function attach() {
    const views = model.setup.plots.map(find).map((plot) => plot && Bokeh.index.find_one(plot))
    if (!views.every((view) => view?.frame)) return setTimeout(attach, 30)
    views.forEach((view, index) => {
      const canvas = Object.assign(document.createElement("canvas"), {className: "bk-layer"})
      canvas.style.pointerEvents = "none"
      view.canvas_view.events_el.style.outline = "none"  // it would stay on a plot that was dragged
      sheets.push({view, canvas})
      let scales = ""
      view.repainted.connect(() => {
        const now = [view.frame.x_range, view.frame.y_range].flatMap(({start, end}) => [start, end]) + view.frame.bbox
        if (now !== scales || !canvas.isConnected) paint(sheets[index], shapes[index])
        scales = now
      })
    })
    for (const one of model.setup.windows.map(find).reverse()) {
      box = one
      one.change.connect(() => {
        [box, moving] = [one, pressed]
        paintSoon()
      })
    }
    paintSoon()
  }

  for (const name of model.setup.windows.length ? ["pointerdown", "pointerup", "pointercancel"] : []) {
    window.addEventListener(name, () => {
      if (moving) paintSoon();
      [pressed, moving] = [name === "pointerdown", false]
    }, true)
  }
  model.on("shapes", receive)
  receive()
  attach()
}
