export function render({model, el}) {
  const {content, show} = mount(model, el)
  const currentRow = () => content.querySelector("tr[aria-current]")

  function draw() {
    const before = currentRow()?.dataset.value
    const view = content.firstElementChild?.dataset.view
    show(parsed(model.markup))
    if (content.firstElementChild?.dataset.view !== view) content.scrollTop = 0  // another page of a list
    // What the server last said of the autosave does not hold while it is silent.
    const saving = content.querySelector("[data-saving]")
    const overruled = document.documentElement.dataset.saving
    if (saving && overruled) Object.assign(saving, {textContent: overruled, className: "error saving"})
    if (currentRow()?.dataset.value !== before) currentRow()?.scrollIntoView({block: "nearest"})
  }

  model.on("markup", draw)
  model.on("msg:custom", draw)
  draw()
  if (content.querySelector("[data-saving]")) window.addEventListener("smokelens:link", draw)
}
