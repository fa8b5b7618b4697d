// The traces as they are on screen, as a PNG with a heading.

const HEADING = 28  // pixels

function savePicture(picker, {name, heading}) {
  const {colors, font, traces, overview} = picker.setup
  const sheets = [overview, ...traces.map((trace) => trace.plot)].map((id) => picker.sheets.get(id))
  const size = {width: sheets[0].view.bbox.width, height: sheets.reduce((sum, {view}) => sum + view.bbox.height, HEADING)}
  const canvas = element("canvas", {width: size.width * devicePixelRatio, height: size.height * devicePixelRatio})
  const pen = canvas.getContext("2d")
  pen.scale(devicePixelRatio, devicePixelRatio)
  Object.assign(pen, {fillStyle: colors.surface, font: `600 13px ${font}`})
  pen.fillRect(0, 0, size.width, size.height)
  pen.fillStyle = colors.text
  pen.fillText(heading, sheets[0].view.frame.bbox.left, 19, sheets[0].view.frame.bbox.width)
  pen.translate(0, HEADING)
  pen.font = `12px ${font}`
  sheets.forEach(({view, canvas: marks}, index) => {
    const {width, height} = view.bbox
    for (const layer of [view.canvas_view.primary.canvas, view.canvas_view.overlays.canvas, marks]) pen.drawImage(layer, 0, 0, width, height)
    let left = view.frame.bbox.left + 6
    for (const [text, color] of traces[index - 1]?.title ?? []) {
      Object.assign(pen, {fillStyle: colors.surface, globalAlpha: 0.8})
      pen.fillRect(left - 2, view.frame.bbox.top + 3, pen.measureText(text).width + 4, 16)
      Object.assign(pen, {fillStyle: color, globalAlpha: 1})
      pen.fillText(text, left, view.frame.bbox.top + 15)
      left += pen.measureText(text).width + 10
    }
    pen.translate(0, height)
  })
  canvas.toBlob((blob) => {
    const link = element("a", {href: URL.createObjectURL(blob), download: name})
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
  })
}
