// Tables go to the clipboard twice: as tab-separated text, and as HTML that tells a spreadsheet which cells are text.
const NUMBER = /^[-+]?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/
const FORMULA_START = /^[=+\-@]/
const NO_VALUE = "–"
const COPIED_MS = 1500

const textCell = (text) => ({text: text.replace(/\s+/g, " ").trim(), isText: true})

function cellOf(shown) {
  const {text} = textCell(shown)
  const number = text.replace("−", "-")
  if (text === NO_VALUE) return textCell("")
  return NUMBER.test(number) ? {text: number, isText: false} : textCell(text)
}

const inert = ({text, isText}) => (isText && FORMULA_START.test(text) ? `'${text}` : text)

function tabSeparated(rows) {
  const quoted = (text) => (text.startsWith('"') ? `"${text.replaceAll('"', '""')}"` : text)
  return rows.map((row) => `${row.map((cell) => quoted(inert(cell))).join("\t")}\n`).join("")
}

function spreadsheetHtml(rows) {
  const table = document.createElement("table")
  for (const row of rows) {
    const line = table.insertRow()
    for (const cell of row) {
      const box = Object.assign(line.insertCell(), {textContent: inert(cell)})
      // Without these, a plume named 3-1 becomes a date. They are for Excel, LibreOffice and Google Sheets.
      const marks = cell.isText
        ? {style: 'mso-number-format:"\\@"', sdnum: "1033;0;@", "data-sheets-value": JSON.stringify({1: 2, 2: cell.text})}
        : {"x:num": cell.text, sdval: cell.text, "data-sheets-value": JSON.stringify({1: 3, 3: Number(cell.text)})}
      if (cell.text) for (const [name, value] of Object.entries(marks)) box.setAttribute(name, value)
    }
  }
  return `<meta charset="utf-8">${table.outerHTML}`
}

// navigator.clipboard is absent on a shared server's plain HTTP, where the copy command still works.
function copyRows(rows, button) {
  const fill = (event) => {
    event.clipboardData.setData("text/plain", tabSeparated(rows))
    event.clipboardData.setData("text/html", spreadsheetHtml(rows))
    event.preventDefault()
  }
  document.addEventListener("copy", fill)
  const copied = document.execCommand("copy")
  document.removeEventListener("copy", fill)
  const count = rows.length - 1
  button.textContent = copied ? `Copied ${count} ${count === 1 ? "row" : "rows"}` : "The browser refused"
  setTimeout(() => (button.textContent = ""), COPIED_MS)
}

