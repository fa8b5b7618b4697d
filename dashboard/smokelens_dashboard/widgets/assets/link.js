// Watches the link to the server. Whatever the user did that the server has not confirmed as saved is kept in the
// browser, and is handed to the next page that opens this work.
const TICK_MS = 200
const IDLE_PING_MS = 2000
const BUSY_PING_MS = 500
const LATE_MS = 700  // after which the numbers are veiled
const OFFLINE_MS = 5000
const PROBE_MS = 1000
const PROBE_TIMEOUT_MS = 3000
const OPEN_CONNECTIONS = 6  // that a browser keeps to a server. Each is tried, since a reload would hang on a dead one.
const ASLEEP_MS = 2500  // between two ticks: the page itself stood still, and the server is not to blame
const WINDOW = "plume_window"
const CAME_FROM = "smokelens:reconnecting"
// What shows as done in the page before the server has answered. Other clicks and keys show nothing until it has.
const MOVES = ["window", "drag_spans", "place_spans", "drag_transition", "time"]
const KEPT = [...MOVES, "sweep", "text", "use", "label"]

// A browser may refuse all storage. The link is then still watched.
function stored(area, act) {
  try {
    return act(window[area])
  } catch {
    return null
  }
}

function offlineNotice() {
  const notice = Object.assign(document.createElement("dialog"), {className: "offline", role: "alertdialog", ariaLabel: "No link"})
  notice.dataset.testid = "offline"
  const [title, advice, work] = ["b", "p", "p"].map((name) => notice.appendChild(document.createElement(name)))
  title.textContent = "The link to SmokeLens is lost"
  advice.textContent = "This page reconnects by itself. If SmokeLens was stopped, start it again."
  notice.addEventListener("cancel", (event) => event.preventDefault())
  notice.addEventListener("keydown", (event) => event.stopPropagation())
  return {
    show(text) {
      if (work.textContent !== text) work.textContent = text
      if (!notice.isConnected) document.body.append(notice)
      if (!notice.open) notice.showModal()
    },
    hide() {
      notice.close()
      notice.remove()
    },
  }
}

export function render({model}) {
  if (location.protocol === "about:") return  // in a notebook, whose kernel is silent while a cell runs
  const page = Bokeh.documents[0]
  const notice = offlineNotice()
  const key = () => `smokelens:${model.context.owner}:${model.context.work}`
  let inputs = []  // not yet confirmed as saved
  let pings = []  // not yet answered
  let [count, answered, lastPing, lastTick] = [0, 0, 0, Date.now()]
  let [closed, offline, probing, reached] = [false, false, false, 0]
  let held = null  // while the pointer is down on a plot: where the window was
  let [saving, storedAs] = ["", null]

  function ping() {
    lastPing = Date.now()
    pings.push({number: ++count, time: lastPing})
    if (!closed) model.send_msg(["ping", count])
  }

  function hear({number, saved}) {
    answered = Math.max(answered, number)
    pings = pings.filter((one) => one.number > number)
    if (saved) inputs = inputs.filter((one) => one.ping > number)
    reached = 0
    if (storedAs) store()
    update()
  }

  function note(message) {
    const {context} = model
    const kept = context.picking && KEPT.includes(message[0])
    const last = inputs.at(-1)
    if (last?.message[0] === message[0] && message[0].startsWith("drag_") && last.plume === context.plume) inputs.pop()
    inputs.push({ping: count + 1, kept, message: kept ? message : [message[0]], plume: context.plume})
    if (saving) store()
    lastPing = 0  // the next tick asks
  }

  const span = () => {
    const box = page.get_model_by_name(WINDOW)
    return box ? [box.left, box.right] : []
  }

  function noteWindow() {
    if (held && held.join() !== span().join()) note(["window", ...span()])
    held &&= span()
  }

  function store() {
    const {context} = model
    const edits = inputs.filter((one) => one.kept).map(({message, plume}) => ({message, plume}))
    const left = {edits, others: offline && edits.length < inputs.length, context, project: model.project}
    stored("localStorage", (area) => {
      if (storedAs) area.removeItem(storedAs)
      storedAs = edits.length || offline ? key() : null
      if (storedAs) area.setItem(storedAs, JSON.stringify(left))
    })
  }

  function resume() {
    const cameFrom = stored("sessionStorage", (area) => area.getItem(CAME_FROM))
    stored("sessionStorage", (area) => area.removeItem(CAME_FROM))
    const reconnected = Boolean(cameFrom?.startsWith(`smokelens:${model.context.owner}:`))
    const from = reconnected ? cameFrom : key()
    const left = stored("localStorage", (area) => area.getItem(from))
    if (!left) return
    model.send_msg(["resume", left, reconnected])
    const asked = count + 1
    // Until the server has saved them, the edits stay where they are.
    const forget = ({number, saved}) => {
      if (!saved || number < asked) return
      stored("localStorage", (area) => area.getItem(from) === left && area.removeItem(from))
      model.off("msg:custom", forget)
    }
    model.on("msg:custom", forget)
  }

  // A server that takes new connections and still leaves this one unanswered will not answer it again.
  async function probe() {
    probing = true
    const ask = () => fetch("./metadata", {cache: "no-store", signal: AbortSignal.timeout(PROBE_TIMEOUT_MS)}).catch(() => null)
    const replies = await Promise.all(Array.from({length: OPEN_CONNECTIONS}, ask))
    reached = replies.every((reply) => reply?.ok || reply?.status === 403) ? reached + 1 : 0  // 403: a login is wanted
    if (offline && reached >= (closed ? 1 : 3)) return reconnect()
    setTimeout(() => (probing = false), PROBE_MS)
  }

  function reconnect() {
    noteWindow()
    store()
    stored("sessionStorage", (area) => area.setItem(CAME_FROM, key()))
    const address = new URL(location.href)
    address.searchParams.set("page", model.context.page)
    location.replace(address)
  }

  function update() {
    const waited = pings.length ? Date.now() - pings[0].time : 0
    const unanswered = inputs.filter((one) => one.ping > answered)
    const before = [offline, saving].join()
    offline = closed || waited > OFFLINE_MS
    const late = offline || waited > LATE_MS
    const stale = late && (Boolean(held) || unanswered.some((one) => MOVES.includes(one.message[0])))
    const unsaved = inputs.some((one) => one.kept) || Boolean(held) || !model.context.saved
    saving = offline ? (unsaved ? "Not saved" : "Offline") : late && (held || unanswered.length) ? "Waiting…" : ""
    if (!offline) notice.hide()
    else if (unsaved) notice.show(`Your last edits are not saved yet. ${storedAs ? "This browser keeps them until the link is back, even if you close the tab." : "Keep this tab open."}`)
    else notice.show(inputs.length ? "Your last click or key may not have arrived. All before it is safe." : "Your work is safe.")
    document.documentElement.classList.toggle("unanswered", stale)
    document.documentElement.classList.toggle("lost", stale && offline)
    if (before === [offline, saving].join()) return
    noteWindow()
    store()
    document.documentElement.dataset.saving = saving
    window.dispatchEvent(new Event("smokelens:link"))
  }

  function tick() {
    const now = Date.now()
    if (now - lastTick > ASLEEP_MS) for (const one of pings) one.time += now - lastTick
    lastTick = now
    const busy = (held || inputs.length) && !offline
    if (!closed && now - lastPing > (busy ? BUSY_PING_MS : IDLE_PING_MS)) ping()
    update()
    if (offline && !probing) probe()
  }

  window.addEventListener("smokelens:input", ({detail}) => note(detail))
  window.addEventListener("input", (event) => event.composedPath()[0].matches?.(".bk-input") && note(["field"]))
  window.addEventListener("pointerdown", (event) => {
    if (!event.composedPath().some((node) => node.matches?.(".bk-Canvas"))) return
    held = span()
    lastPing = 0
  }, true)
  for (const name of ["pointerup", "pointercancel"]) {
    window.addEventListener(name, () => { noteWindow(); held = null }, true)
  }
  window.addEventListener("pagehide", () => { noteWindow(); store() })
  page.on_event("connection_lost", () => { closed = true; update() })
  model.on("msg:custom", hear)
  setInterval(tick, TICK_MS)
  setTimeout(resume)
}
