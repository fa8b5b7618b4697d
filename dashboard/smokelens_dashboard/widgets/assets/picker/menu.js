// The menu of a trace, and the list from which traces are added.

const MOST_LISTED = 150

// Texts are added as text, never as markup.
function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties)
  made.append(...children)
  return made
}

class Menu {
  constructor(parent) {
    this.box = element("div", {className: "menu", popover: "manual", role: "menu"})
    parent.append(this.box)
    window.addEventListener("pointerdown", (event) => event.composedPath().includes(this.box) || this.close(), true)
    this.box.addEventListener("keydown", (event) => this.press(event))
    this.box.addEventListener("contextmenu", (event) => event.preventDefault())
  }

  open({clientX, clientY}, ...children) {
    this.box.replaceChildren(...children)
    this.box.togglePopover(true)
    const {offsetWidth: width, offsetHeight: height} = this.box
    this.box.style.cssText = `left: ${Math.min(clientX, innerWidth - width)}px; top: ${Math.min(clientY, innerHeight - height)}px`
    this.box.querySelector("input, button")?.focus()
  }

  close() {
    this.box.togglePopover(false)
  }

  item(text, act, properties = {}) {
    return element("button", {type: "button", role: "menuitem", onclick: () => (this.close(), act()), ...properties}, text)
  }

  // The page's own keys would edit the plume behind the menu.
  press(event) {
    event.stopPropagation()
    const stops = [...this.box.querySelectorAll("input, button:first-of-type, :scope > button")]
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key]
    if (step) stops.at((stops.indexOf(event.target) + step) % stops.length).focus()
    if (event.key === "Escape") this.close()
    if (event.key === "Enter" && event.target.matches("input")) stops[1]?.click()
    if (step || (event.key === "Enter" && event.target.matches("input"))) event.preventDefault()
  }

  // It opens before the offers have come, or what is typed meanwhile would be taken for the page's keys.
  // Each offer has a name, a remark and its ways of being drawn, of which the first is as a plain trace.
  async openOffers(at, coming, add) {
    const list = element("div", {className: "offers"})
    const search = element("input", {type: "search", placeholder: "Species or column", ariaLabel: "Species or column"})
    this.open(at, search, list)
    const offers = await coming
    const row = ({name, remark, ways: [plain, ...others]}) => element(
      "div",
      {},
      this.item(name, () => add(plain.kind, name), {title: name}),
      element("small", {}, remark),
      ...others.map(({kind, text, help}) => this.item(text, () => add(kind, name), {ariaLabel: `${name} ${help}`, title: `${name} ${help}`})),
    )
    search.oninput = () => {
      const typed = search.value.trim().toLowerCase()
      const rank = ({name}) => (name.toLowerCase() === typed ? 0 : name.toLowerCase().startsWith(typed) ? 1 : 2)
      const found = offers.filter(({name, remark}) => `${name} ${remark}`.toLowerCase().includes(typed))
      const more = found.length > MOST_LISTED ? `${found.length - MOST_LISTED} more: type a name` : found.length ? "" : "No such species or column"
      list.replaceChildren(...found.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_LISTED).map(row), element("small", {}, more))
    }
    search.oninput()
  }
}
