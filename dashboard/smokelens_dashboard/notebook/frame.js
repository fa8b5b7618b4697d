// The page runs in a frame of its own, so that its styles and keys and the notebook's never meet.
// Its files and its websocket come through the widget; relay.py is the other end.

const NARROWEST = 1040  // px; a narrower cell shows the page scaled down
const OWN_FILE = /^static\//

function element(name, style, ...children) {
  const made = document.createElement(name)
  made.style.cssText = style
  made.append(...children)
  return made
}

function bytes(view) {
  return view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength)
}

// One showing of the page: a Bokeh session of its own.
class Showing {
  constructor(model) {
    this.model = model
    this.name = Math.random().toString(36).slice(2)
    this.theme = document.body.matches("[data-jp-theme-light=false], .vscode-dark") ? "dark" : "light"
    this.awaited = new Map()
    this.addresses = new Map()
  }

  send(request, buffers = []) {
    this.model.send({frame: this.name, ...request}, undefined, buffers)
  }

  receive(reply, buffers) {
    if ("fetched" in reply) return this.awaited.get(reply.fetched)(bytes(buffers[0]))
    if (this.socket.readyState === WebSocket.CONNECTING) {
      this.socket.readyState = WebSocket.OPEN
      this.socket.emit(new Event("open"))
    }
    // Bokeh tells binary from text by the frame's own ArrayBuffer class.
    const data = reply.part ?? new this.window.Uint8Array(new Uint8Array(bytes(buffers[0]))).buffer
    this.socket.emit(new MessageEvent("message", {data}))
  }

  fetch(path) {
    this.send({fetch: path, theme: this.theme})
    return new Promise((resolve) => this.awaited.set(path, resolve))
  }

  addressOf(path) {
    const type = path.includes(".css") ? "text/css" : "text/javascript"
    if (!this.addresses.has(path)) {
      this.addresses.set(path, this.fetch(path).then((content) => URL.createObjectURL(new Blob([content], {type}))))
    }
    return this.addresses.get(path)
  }

  async frame() {
    const page = new DOMParser().parseFromString(new TextDecoder().decode(await this.fetch("")), "text/html")
    for (const icon of page.querySelectorAll("link[rel*=icon]")) icon.remove()
    await Promise.all([...page.querySelectorAll("script[src], link[href]")].map(async (file) => {
      const attribute = file.matches("script") ? "src" : "href"
      const path = file.getAttribute(attribute)
      if (OWN_FILE.test(path)) file.setAttribute(attribute, await this.addressOf(path))
    }))
    page.head.insertAdjacentHTML("afterbegin", "<script>frameElement.adopt(window)</script>")
    const frame = element("iframe", "border: 0; transform-origin: 0 0; position: absolute")
    return Object.assign(frame, {
      title: "SmokeLens",
      adopt: (window) => this.adopt(window),
      srcdoc: `<!doctype html>${page.documentElement.outerHTML}`,
    })
  }

  // Runs in the frame before any of the page's scripts.
  adopt(window) {
    const showing = this
    if (this.window) return this.restart()  // a frame that is moved loads again, and its session is spent
    this.window = window
    window.WebSocket = class extends EventTarget {
      static CONNECTING = WebSocket.CONNECTING
      static OPEN = WebSocket.OPEN
      readyState = WebSocket.CONNECTING
      parts = []

      constructor(_, protocols) {
        super()
        showing.socket = this
        showing.send({connect: [...protocols]})
      }

      emit(event) {
        this[`on${event.type}`]?.(event)
        this.dispatchEvent(event)
      }

      send(part) {
        if (this.parts.push(part) === 1) queueMicrotask(() => this.flush())
      }

      flush() {
        const parts = this.parts.splice(0), isText = (part) => typeof part === "string"
        const buffers = parts.filter((part) => !isText(part)).map((part) => new Uint8Array(new Uint8Array(part)).buffer)
        showing.send({parts: parts.map((part) => isText(part) ? part : null)}, buffers)
      }

      close() {}
    }
    // Panel adds its style sheets later, by their addresses on the server.
    const links = window.HTMLLinkElement.prototype, setAttribute = links.setAttribute
    links.setAttribute = function(name, value) {
      if (name !== "href" || !OWN_FILE.test(value)) return setAttribute.call(this, name, value)
      showing.addressOf(value).then((address) => setAttribute.call(this, name, address))
    }
  }

  close() {
    this.send({leave: true})
    for (const address of this.addresses.values()) address.then(URL.revokeObjectURL)
  }
}

function render({model, el}) {
  const height = model.get("height")
  const holder = element("div", "position: relative; width: 100%; overflow: hidden")
  el.append(holder)
  let showing

  function fit() {
    const frame = holder.querySelector("iframe"), width = holder.clientWidth
    if (frame && !width) return
    const scale = Math.min(1, width / NARROWEST)
    holder.style.height = frame ? `${height * scale}px` : ""
    if (frame) Object.assign(frame.style, {width: `${width / scale}px`, height: `${height}px`, transform: `scale(${scale})`})
  }

  function put(...children) {
    holder.replaceChildren(...children)
    fit()
  }

  async function show() {
    showing?.close()
    put("The picker appears when the kernel is free. After a restart, run this cell again.")
    showing = Object.assign(new Showing(model), {restart: show})
    put(await showing.frame())
  }

  function receive(reply, buffers) {
    if (reply.frame !== showing.name) return
    if (!("ended" in reply)) return showing.receive(reply, buffers)
    put(reply.ended, Object.assign(element("button", "margin-left: 1em", "Show it here"), {onclick: show}))
  }

  const observer = new ResizeObserver(() => requestAnimationFrame(fit))
  observer.observe(holder)
  model.on("msg:custom", receive)
  show()
  return () => {
    observer.disconnect()
    model.off("msg:custom", receive)
    showing.close()
  }
}

export default {render}
