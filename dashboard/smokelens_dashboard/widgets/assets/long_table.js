const SPARE_ROWS = 12  // drawn above and below those in view
const USUAL_ROW_HEIGHT = 20

export function render({model, el}) {
  const {content, show} = mount(model, el, (table) => withHeading(table, rows))
  const withHeading = (table, some) => [table.rows[0], ...parsed(some.join("")).children]
  let rows = []
  let sent = {text: "", rows: []}
  let [top, height, rowHeight] = [0, 400, USUAL_ROW_HEIGHT]
  let drawn = ""
  let followed = -1

  function inView() {
    const first = Math.max(0, Math.min(Math.floor(top / rowHeight / SPARE_ROWS) - 1, Math.floor(rows.length / SPARE_ROWS))) * SPARE_ROWS
    return [first, Math.min(rows.length, first + Math.ceil(height / rowHeight) + 3 * SPARE_ROWS)]
  }

  function draw() {
    const [first, last] = inView()
    const fragment = parsed(model.markup)
    const body = fragment.querySelector("tbody")
    body?.append(parsed(rows.slice(first, last).join("")))
    body?.setAttribute("style", `padding: ${first * rowHeight}px 0 ${(rows.length - last) * rowHeight}px`)
    show(fragment)
    drawn = [first, last, rowHeight].join()
  }

  function scrolled() {
    [top, height] = [content.scrollTop, content.clientHeight]
    rowHeight = content.querySelector("tbody tr")?.offsetHeight || rowHeight
    const [first, last] = inView()
    if ([first, last, rowHeight].join() === drawn) return
    // What is half typed is entered before its row leaves the page.
    if (model.current < first || model.current >= last) content.querySelector("input:focus")?.blur()
    draw()
  }

  function follow() {
    if (model.current === followed || !content.clientHeight) return
    followed = model.current
    if (followed < 0) return
    const heading = content.querySelector("thead")?.offsetHeight ?? 0
    const lowest = heading + (followed + 1) * rowHeight - content.clientHeight
    content.scrollTop = Math.min(Math.max(content.scrollTop, lowest), followed * rowHeight)
    scrolled()
  }

  function receive() {
    if (sent.text !== model.rows) sent = {text: model.rows, rows: JSON.parse(model.rows)}
    rows = Object.assign([...sent.rows], JSON.parse(model.changed))
    draw()
    if (model.current !== followed) follow()
  }

  // The parameters of one update arrive one by one.
  let waiting = null
  const receiveSoon = () => (waiting ??= Promise.resolve().then(() => { waiting = null; receive() }))
  model.on(["markup", "rows", "changed", "current"], receiveSoon)
  model.on("msg:custom", draw)
  content.addEventListener("scroll", scrolled)
  new ResizeObserver(() => { scrolled(); follow() }).observe(content)
  window.addEventListener("keydown", (event) => {
    const typing = event.composedPath()[0].matches?.("input:not([type=checkbox]), textarea")
    if (heldKeys(event) !== "Ctrl" || event.key !== "c" || typing || `${getSelection()}` || !content.clientHeight) return
    const selected = rows.filter((row) => /^<tr [^>]*aria-selected="true"/.test(row))
    if (!selected.length) return
    event.preventDefault()
    copyRows(withHeading(content.querySelector("table"), selected).map(readRow), content.querySelector(".copy"))
  })
  receive()
}
