// What is painted over the traces: the background spans, the shaded excess, the transition and the markers.

// Return the index of the first of some rising values that is not under `value`.
function firstFrom(values, value) {
  let [low, high] = [0, values.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if (values[middle] < value) low = middle + 1
    else high = middle
  }
  return low
}

function interpolate({x, y}, time) {
  const next = Math.min(Math.max(firstFrom(x, time), 1), x.length - 1)
  return y[next - 1] + (y[next] - y[next - 1]) * (time - x[next - 1]) / (x[next] - x[next - 1])
}

// A time as the page writes it elsewhere.
function timeText(time, {kind, days}, decimals = 2) {
  const rounded = +time.toFixed(decimals)
  if (kind === "elapsed") return `${rounded} s`
  return new Date(Math.round(rounded * 1000)).toISOString().slice(days ? 0 : 11, 22).replace("T", " ").replace(/\.?0{1,2}$/, "")
}

function paintBands(pen, {bbox, x_scale}, spans, color, alpha, least = 1) {
  Object.assign(pen, {fillStyle: color, globalAlpha: alpha})
  for (const span of spans) {
    const [left, right] = span.map((time) => x_scale.compute(time))
    const width = Math.max(right - left, least)
    pen.fillRect((left + right - width) / 2, bbox.top, width, bbox.height)
  }
}

// A bar along the top of each span, by which one can be seen and held that is too narrow to show beside a marker.
function paintSpanBars(pen, {bbox, x_scale}, spans, color) {
  paintBands(pen, {x_scale, bbox: {top: bbox.top, height: 4}}, spans, color, 0.8, 8)
}

// The excess is shaded from the very points of the trace, so the two agree at any zoom.
function paintExcess(pen, {bbox, x_scale, y_scale}, trace, background, [start, end], color) {
  const rows = [Math.max(firstFrom(trace.x, start) - 1, 0), firstFrom(trace.x, end) + 1]
  const [times, values] = [trace.x.slice(...rows), trace.y.slice(...rows)]
  const height = (value) => y_scale.compute(value) || bbox.bottom  // a log axis has no place for zero
  pen.save()
  pen.beginPath()
  pen.rect(x_scale.compute(start), bbox.top, x_scale.compute(end) - x_scale.compute(start), bbox.height)
  pen.clip()
  pen.beginPath()
  for (const [first, last] of runs(values)) {
    const corners = [times[first], ...background.x.filter((time) => times[first] < time && time < times[last - 1]), times[last - 1]]
    pen.moveTo(x_scale.compute(times[first]), height(values[first]))
    for (let i = first + 1; i < last; i++) pen.lineTo(x_scale.compute(times[i]), height(values[i]))
    for (const time of corners.reverse()) pen.lineTo(x_scale.compute(time), height(interpolate(background, time)))
  }
  Object.assign(pen, {fillStyle: color, globalAlpha: 0.35})
  pen.fill()
  pen.restore()
}

function paintTransition(pen, {bbox, x_scale}, time, color) {
  const x = x_scale.compute(time)
  Object.assign(pen, {fillStyle: color, strokeStyle: color, globalAlpha: 1, lineWidth: 2})
  pen.setLineDash([6, 3])
  pen.beginPath()
  PAINTERS.line(pen, {x: [x, x], y: [bbox.top, bbox.bottom]})
  pen.beginPath()
  for (const [right, down] of [[-7, 0], [7, 0], [0, -10]]) pen.lineTo(x + right, bbox.bottom + down)
  pen.fill()
}

function paintMarkers(pen, frame, window, {plume, surface}) {
  const {bbox, x_scale} = frame
  paintBands(pen, frame, [window], plume, 0.05)
  pen.globalAlpha = 1
  for (const x of x_scale.v_compute(window)) {
    pen.fillStyle = plume
    pen.fillRect(x - 1, bbox.top, 2, bbox.height)
    pen.beginPath()
    pen.roundRect(x - 6, bbox.vcenter - 12, 12, 24, 4)
    pen.fill()
    pen.fillStyle = surface
    for (const left of [x - 2.5, x + 1.5]) pen.fillRect(left, bbox.vcenter - 6, 1, 12)
  }
}

// The time of each edge of what is being dragged, on its outer side.
function paintTimes(pen, {bbox, x_scale}, times, {colors, font, clock}) {
  Object.assign(pen, {font: `600 12px ${font}`, globalAlpha: 1})
  times.forEach((time, end) => {
    const text = timeText(time, {kind: clock.kind}, 1)
    const width = pen.measureText(text).width + 6
    const left = Math.min(Math.max(x_scale.compute(time) + (end ? 8 : -8 - width), bbox.left), bbox.right - width)
    pen.fillStyle = colors.surface
    pen.fillRect(left, bbox.vcenter - 8, width, 16)
    pen.fillStyle = colors.text
    pen.fillText(text, left + 3, bbox.vcenter + 4)
  })
}

function paintTrace(pen, frame, picker, trace) {
  const {setup, scene, held, window} = picker
  const {colors} = setup
  const {shapes = [], background} = scene.traces[trace.key] ?? {}
  paintBands(pen, frame, picker.spans, colors.background, 0.16)
  if (background && trace.line) {
    paintExcess(pen, frame, findModel(trace.line).data, background, held.window ?? scene.window, colors.plume)
  }
  paintShapes(pen, frame, background ? [background, ...shapes] : shapes, setup)
  if (picker.hasTransitionOn(trace)) paintTransition(pen, frame, picker.transition, colors.flaming)
  if (held.sweep) paintBands(pen, frame, [held.sweep], held.zooming ? colors.text : colors.plume, 0.2)
  if (window) paintMarkers(pen, frame, window, colors)
  if (trace.key === setup.traces[0].key) paintSpanBars(pen, frame, picker.spans, colors.background)
  if (held.times && trace.key === held.key) paintTimes(pen, frame, held.times, setup)
}

function paintOverview(pen, frame, picker) {
  const {bbox, x_scale} = frame
  const {colors} = picker.setup
  const [left, right] = x_scale.v_compute(picker.view)
  paintBands(pen, frame, picker.spans, colors.background, 0.45, 2)
  paintBands(pen, frame, [picker.view], colors.text, 0.1)
  Object.assign(pen, {strokeStyle: colors.text, globalAlpha: 0.7})
  pen.strokeRect(left, bbox.top + 0.5, right - left, bbox.height - 1)
}
