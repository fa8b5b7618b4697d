const [LEAST_BYTES, MOST_BYTES] = [2 ** 17, 2 ** 22]
const QUICK_MS = 400  // pieces grow while they pass in this time. A slow one would hold up the pings, as a lost link does.

export function render({model, el}) {
  const label = Object.assign(document.createElement("label"), {className: "upload"})
  const text = document.createElement("span")
  const input = Object.assign(document.createElement("input"), {type: "file", multiple: model.multiple})
  label.append(text, input)
  el.append(label)
  text.textContent = model.label
  let answer = () => {}
  let sending = false
  model.on("msg:custom", (reply) => answer(reply))
  model.on("label", () => (text.textContent = model.label))

  async function sendPieces(file) {
    let [offset, size] = [0, LEAST_BYTES]
    do {
      text.textContent = `${file.name}: ${Math.round((100 * offset) / (file.size || 1))} %`
      const piece = await file.slice(offset, offset + size).arrayBuffer().catch(() => null)
      if (piece === null) return model.send_msg(["fail", file.name])
      const reply = new Promise((resolve) => (answer = resolve))
      const sent = performance.now()
      model.send_msg(["piece", file.name, offset, file.size, piece])
      if ((await reply) !== "next") return false
      offset += size
      size = performance.now() - sent < QUICK_MS ? Math.min(2 * size, MOST_BYTES) : Math.max(size / 2, LEAST_BYTES)
    } while (offset < file.size)
    return true
  }

  async function send(files) {
    if (sending || !files.length) return
    sending = true
    let whole = true
    for (const file of model.multiple ? files : files.slice(0, 1)) whole &&= await sendPieces(file)
    if (whole) model.send_msg(["finish"])
    text.textContent = model.label
    input.value = ""
    sending = false
  }

  input.addEventListener("change", () => send([...input.files]))
  const target = model.whole_page ? window : label
  target.addEventListener("dragover", (event) => event.preventDefault())
  target.addEventListener("drop", (event) => {
    event.preventDefault()
    event.stopPropagation()
    if (model.whole_page && event.dataTransfer.files.length) model.send_msg(["dropped"])
    send([...event.dataTransfer.files])
  })
}
