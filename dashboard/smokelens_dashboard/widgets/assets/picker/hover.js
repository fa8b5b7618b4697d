// The crosshair and its read-out. The server sends the readings when the view changes, so a move asks it nothing.

const SNAP = 4  // pixels within which a sample is read, however short it is

class Hover {
  constructor(picker, parent) {
    this.picker = picker
    this.readings = {times: [], traces: []}
    this.upright = element("div", {className: "hair", hidden: true})
    this.level = element("div", {className: "hair", hidden: true})
    this.box = element("div", {className: "hover", hidden: true})
    this.box.dataset.testid = "hover"
    parent.append(this.upright, this.level, this.box)
  }

  receive(text) {
    const {times, reach, traces = []} = JSON.parse(text)
    this.readings = {times: unpack(times), reach, traces: traces.map((trace) => ({...trace, values: unpack(trace.values)}))}
    if (this.last) this.follow(...this.last)
  }

  hide() {
    this.last = null
    for (const part of [this.upright, this.level, this.box]) part.hidden = true
  }

  // Return the row of the sample under the pointer, or null in a gap.
  rowAt(place) {
    const {times, reach} = this.readings
    const next = firstFrom(times, place.time)
    const row = next === times.length || place.time - times[next - 1] < times[next] - place.time ? next - 1 : next
    return Math.abs(times[row] - place.time) <= reach || place.pixelsTo(times[row]) <= SNAP ? row : null
  }

  follow(event, view) {
    const place = placeOf(event, view)
    const {times, traces} = this.readings
    const views = this.picker.traceViews
    if (place.part !== "frame" || !traces.length || !views.length) return this.hide()
    this.last = [event, view]
    const row = this.rowAt(place)
    const time = row === null ? place.time : times[row]
    const lines = traces.map(({name, unit, values, digits, color}) => {
      const value = row !== null && Number.isFinite(values[row]) ? `${+values[row].toPrecision(digits)}` : "–"
      const cells = [element("span", {style: `color: ${color}`}, name), " ", element("b", {}, value), " ", element("small", {}, unit)]
      return element("div", {}, ...cells, "\n")
    })
    this.box.replaceChildren(element("time", {}, timeText(time, this.picker.setup.clock), "\n"), ...lines)

    const {bbox, x_scale} = view.frame
    const corner = view.el.getBoundingClientRect()
    const top = views[0].el.getBoundingClientRect().top + views[0].frame.bbox.top
    const bottom = views.at(-1).el.getBoundingClientRect().top + views.at(-1).frame.bbox.bottom
    const x = corner.left + clamp(x_scale.compute(time), bbox.left, bbox.right)
    for (const part of [this.upright, this.level, this.box]) part.hidden = false
    const {offsetWidth: width, offsetHeight: height} = this.box
    const left = event.clientX + 18 + width > corner.right ? event.clientX - 18 - width : event.clientX + 18
    this.upright.style.cssText = `left: ${x}px; top: ${top}px; height: ${bottom - top}px`
    this.level.style.cssText = `left: ${corner.left + bbox.left}px; top: ${event.clientY}px; width: ${bbox.width}px`
    this.box.style.cssText = `left: ${left}px; top: ${Math.max(Math.min(event.clientY + 14, bottom - height), top)}px`
  }
}
