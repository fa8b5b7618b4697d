export function render({model, el}) {
  const {content, show} = mount(model, el)
  const currentRow = () => content.querySelector("tr[aria-current]")

  function draw() {
    const before = currentRow()?.dataset.value
    show(parsed(model.markup))
    if (currentRow()?.dataset.value !== before) currentRow()?.scrollIntoView({block: "nearest"})
  }

  model.on("markup", draw)
  model.on("msg:custom", draw)
  draw()
}
