const PIECE_BYTES = 4 * 2 ** 20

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
    let offset = 0
    do {
      text.textContent = `${file.name}: ${Math.round((100 * offset) / (file.size || 1))} %`
      const piece = await file.slice(offset, offset + PIECE_BYTES).arrayBuffer().catch(() => null)
      if (piece === null) return model.send_msg(["fail", file.name])
      const reply = new Promise((resolve) => (answer = resolve))
      model.send_msg(["piece", file.name, offset, file.size, piece])
      if ((await reply) !== "next") return false
      offset += PIECE_BYTES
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
