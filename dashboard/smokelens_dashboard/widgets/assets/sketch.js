export function render({model}) {
  const sheets = []
  let shapes = []
  const paintSoon = oncePerFrame(() => sheets.forEach((sheet) => sheet.paint()))

  function receive() {
    shapes = JSON.parse(model.shapes).map((own) => own.map(unpackShape))
    paintSoon()
  }

  model.setup.plots.forEach((id, index) => whenDrawn(id, (view) => {
    sheets.push(new Sheet(view, (pen, frame) => paintShapes(pen, frame, shapes[index] ?? [], model.setup)))
    paintSoon()
  }))
  model.on("shapes", receive)
  receive()
}
