const ROW_HEIGHT = 21
const [STATUS, ER, ER_ERROR, EF, EF_ERROR, FIRST_EXTRA] = [0, 1, 2, 3, 4, 5]
const NO_DATA = 1
const COPIED_DIGITS = 6
// By a cell's place in its line: the least width of those with words, those in small type, and shares of spare room.
const WORD_CELLS = {0: 62, 3: 56}
const SMALL_CELLS = [2, 3, 5]
const SHARES = {0: "2.4fr", 2: "0fr", 3: "74px", 5: "0fr"}
const [COLUMN_GAP, PADDING] = [4, 8]

// The same digits as smokelens.exports.digits.significant.
function significant(value, digits = 3) {
  if (!Number.isFinite(value)) return "–"
  const size = Math.abs(value)
  if (size === 0) return "0"
  if (size < 1e-4 || size >= 1e6) return value.toExponential(digits - 1)
  return size >= 10 ** digits - 0.5 ? value.toFixed(0) : value.toPrecision(digits)
}

// The same digits as smokelens.exports.digits.supported.
function supported(value, error) {
  if (!(Number.isFinite(value + error) && value && error > 0)) return significant(value, 4)
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error / 3)) + 1
  return significant(value, Math.min(Math.max(digits, 2), 4))
}

function relative(error, value) {
  const share = Math.abs((100 * error) / value)
  if (!Number.isFinite(share) || share === 0) return ""
  return share > 999 ? "±∞" : `±${share < 1 ? Math.max(share, 0.1).toFixed(1) : share.toFixed(0)}%`
}

function element(name, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(name), properties))
}

const ruler = document.createElement("canvas").getContext("2d")
const known = new Map()

// Digits are of one width, so a drag meets few shapes of number and measures each once.
function widthOf(text, font) {
  const shape = text.replace(/\d/g, "0")
  if (!known.has(font + shape)) {
    ruler.font = font
    known.set(font + shape, Math.ceil(ruler.measureText(shape).width))
  }
  return known.get(font + shape)
}

export function render({model, el}) {
  const scroller = element("div", el, {className: "scroller", role: "table", ariaLabel: "Ratios and factors", tabIndex: 0})
  const copy = element("button", element("div", scroller, {className: "above"}), {
    className: "copy", title: "Copy as cells, to paste into a spreadsheet", ariaLabel: "Copy the table",
  })
  const head = element("div", scroller, {className: "line head", role: "row"})
  const body = element("div", scroller, {className: "body", role: "rowgroup"})
  let unfolded = false
  const fold = element("button", scroller, {hidden: true, style: "border:0;background:none;color:var(--accent);cursor:pointer;font:inherit;font-size:12px"})
  fold.onclick = () => { unfolded = !unfolded; arrange() }
  const footer = element("p", scroller, {className: "hint"})
  let numbers = new Float64Array()
  let order = []
  let sorting = null
  const at = (column, row) => numbers[column * model.names.length + row]

  // A column is as wide as its widest number so far. Names and units give way, and then the table scrolls.
  let widths = []
  let family = ""
  function fitColumns(lines) {
    family ||= getComputedStyle(scroller).fontFamily
    const before = widths.join()
    for (const texts of lines) {
      texts.forEach((text, index) => {
        const font = `${SMALL_CELLS.includes(index) ? 11 : 13}px ${family || "sans-serif"}`
        widths[index] = index in WORD_CELLS ? WORD_CELLS[index] : Math.max(widths[index] ?? 0, widthOf(text, font) + 1)
      })
    }
    if (widths.join() === before) return
    scroller.style.setProperty("--columns", widths.map((width, index) => `minmax(${width}px, ${SHARES[index] ?? "1fr"})`).join(" "))
    scroller.style.setProperty("--least", `${widths.reduce((sum, width) => sum + width + COLUMN_GAP, PADDING)}px`)
  }

  function copyTable() {
    const heads = ["Species", "ER", "ER ±", "ER unit", "EF", "EF ±", "EF unit", ...model.heads.map(([, help]) => help), "Remark"]
    const rows = order.map((row) => {
      const [label, , unit, remark, factorUnit] = model.names[row]
      const [status, , sign] = model.statuses[at(STATUS, row)] ?? []
      const number = (column) => cellOf(Number.isFinite(at(column, row)) ? `${+at(column, row).toPrecision(COPIED_DIGITS)}` : "")
      const ratio = status && !sign ? [textCell(""), textCell("")] : [number(ER), number(ER_ERROR)]
      const extras = model.heads.map((_, index) => number(FIRST_EXTRA + index))
      const remarks = [status, remark].filter(Boolean).join("; ")
      return [textCell(label), ...ratio, textCell(unit), number(EF), number(EF_ERROR), textCell(factorUnit || "g/kg"), ...extras, textCell(remarks)]
    })
    copyRows([heads.map(textCell), ...rows], copy)
  }

  function drawHead() {
    const fixed = [
      ["Species", "Click a row to plot it", -1],
      ["ER", "Emission ratio: the species' excess over that of the reference gas", ER],
      ["", "Half the 95 % interval, unless the headline calls it rough", ER_ERROR],
      ["", "", null],
      ["EF g/kg", "Emission factor: grams emitted for each kilogram of dry fuel", EF],
      ["", "Half the 95 % interval, unless the headline calls it rough", EF_ERROR],
    ]
    head.replaceChildren()
    widths = []
    for (const [text, title, column] of [...fixed, ...model.heads.map((one, index) => [...one, FIRST_EXTRA + index])]) {
      const arrow = text && sorting?.column === column ? (sorting.sign > 0 ? "▴" : "▾") : ""
      const cell = element("span", head, {textContent: arrow + text, title, role: "columnheader"})
      if (!text) continue
      cell.onclick = () => {
        const first = column < 0 ? 1 : -1
        sorting = sorting?.column !== column ? {column, sign: first} : sorting.sign === first ? {column, sign: -first} : null
        drawHead()
        arrange()
      }
    }
  }

  function arrange() {
    const wanted = model.search.trim().toLowerCase()
    order = [...model.names.keys()].filter((row) => !wanted || model.names[row].slice(0, 2).join(" ").toLowerCase().includes(wanted))
    // Species that were not measured in this window are folded away, unless they are searched for.
    const empty = wanted ? 0 : order.filter((row) => at(STATUS, row) === NO_DATA).length
    if (empty && !unfolded) order = order.filter((row) => at(STATUS, row) !== NO_DATA)
    const offer = empty ? `${unfolded ? "Hide" : "Show"} ${empty} with no data here` : ""
    if (fold.textContent !== offer) Object.assign(fold, {textContent: offer, hidden: !offer})
    if (sorting?.column < 0) order.sort((a, b) => sorting.sign * model.names[a][0].localeCompare(model.names[b][0]))
    else if (sorting) {
      const key = (row) => (Number.isFinite(at(sorting.column, row)) ? sorting.sign * at(sorting.column, row) : Number.MAX_VALUE)
      order.sort((a, b) => key(a) - key(b))
    }
    body.style.height = `${order.length * ROW_HEIGHT}px`
    const words = `${wanted && !order.length ? "No species matches. " : ""}${model.footer}`
    if (footer.textContent !== words) footer.textContent = words
    drawRows()
  }

  let [top, height] = [0, 400]
  function drawRows() {
    const first = Math.floor(top / ROW_HEIGHT)
    const rows = order.slice(first, first + Math.ceil(height / ROW_HEIGHT) + 1)
    while (body.children.length > rows.length) body.lastChild.remove()
    const lines = [[...head.children].map((cell) => cell.textContent)]
    rows.forEach((row, position) => {
      const line = body.children[position] ?? element("div", body, {role: "row"})
      const [label, , unit, remark, factorUnit] = model.names[row]
      const [status, statusHelp, sign] = model.statuses[at(STATUS, row)] ?? ["", ""]
      const withError = (column) => [supported(at(column, row), at(column + 1, row)), relative(at(column + 1, row), at(column, row))]
      const ratio = status && !sign ? ["", "", status] : [...withError(ER), unit]
      const factor = withError(EF)
      if (factorUnit && Number.isFinite(at(EF, row))) factor[1] = `${factorUnit} ${factor[1]}`
      const texts = [sign ? `${sign} ${label}` : label, ...ratio, ...factor, ...model.heads.map((_, index) => significant(at(FIRST_EXTRA + index, row)))]
      lines.push(texts)
      while (line.children.length > texts.length) line.lastChild.remove()
      texts.forEach((text, index) => {
        const cell = line.children[index] ?? element("span", line, {role: "cell"})
        if (cell.textContent !== text) cell.textContent = text
      })
      const help = status && `${status}. ${statusHelp}`
      for (const cell of [line.children[0], line.children[3]]) if (cell.title !== help) cell.title = help
      const className = `line${label === model.chosen ? " chosen" : ""}${remark ? " aside" : ""}`
      if (line.className !== className || line.dataset.species !== label || line.place !== first + position) {
        Object.assign(line, {className, place: first + position, title: [label, remark].join(" ").trim()})
        line.dataset.species = label
        line.style.top = `${line.place * ROW_HEIGHT}px`
      }
    })
    fitColumns(lines)
  }

  function receive() {
    numbers = new Float64Array(model.numbers ?? new ArrayBuffer(0))
    // Names and numbers arrive apart. Until they agree, a number would stand beside the wrong name.
    if (numbers.length !== model.names.length * (FIRST_EXTRA + model.heads.length)) numbers = new Float64Array()
    arrange()
  }

  const follow = () => {
    [top, height] = [scroller.scrollTop, scroller.clientHeight]
    drawRows()
  }
  scroller.addEventListener("scroll", follow)
  new ResizeObserver(follow).observe(scroller)
  body.addEventListener("click", ({target}) => {
    const line = target.closest(".line")
    if (line) model.send_msg(["choose", line.dataset.species])
  })
  copy.addEventListener("click", copyTable)
  model.on("names", () => (widths = []))
  model.on(["numbers", "names", "search", "chosen", "footer"], receive)
  model.on("heads", () => { drawHead(); receive() })
  drawHead()
  receive()
}
