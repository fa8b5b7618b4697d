"""Messages and progress, floating in the lower right corner, clear of the traces and the plume list."""

from markupsafe import Markup

from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.scheduling import Debounced
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, choice, join, tag

_MOST_BUTTONS = 3
_BRIEF_SECONDS = 7
_FLOATING = {"position": "fixed", "z-index": "2000", "bottom": "8px", "right": "14px"}


def notices(session: Session) -> Html:
    def act(topic: str, label: str) -> None:
        notice = next((one for one in session.notices if one.topic == topic), None)
        if notice and label in notice.actions:
            session.dismiss(topic)
            notice.actions[label]()

    def draw() -> None:
        busy = session.busy and tag(
            "div",
            tag("span", css="spinner"),
            tag("span", session.busy, css="grow"),
            css="notice",
            role="status",
            data_testid="busy",
        )
        view.write(join([*map(_markup, session.notices), busy]))
        if any(one.level == "info" for one in session.notices):
            fade()

    def drop_information() -> None:
        session.notices = tuple(one for one in session.notices if one.level != "info")

    actions: dict[str, Action] = {
        "dismiss": session.dismiss,
        "answer": act,
        "act": lambda both: act(*both.split("\n", 1)),
    }
    styles = _FLOATING | {"width": "min(484px, 92vw)", "pointer-events": "none"}
    view = Html(session.scheduler, actions, styles=styles, css_classes=["plain"])
    fade = Debounced(session.scheduler, _BRIEF_SECONDS, drop_information)
    session.watch(draw, "notices", "busy")
    return view


def _markup(notice: Notice) -> Markup:
    if len(notice.actions) > _MOST_BUTTONS:
        options = {"": "Choose…"} | {label: label for label in notice.actions}
        controls = [tag("span", choice("Answer", "answer", options, value=notice.topic), css="narrow")]
    else:
        controls = [button(label, "act", f"{notice.topic}\n{label}") for label in notice.actions]
    close = button("✕", "dismiss", notice.topic, css="quiet", aria_label="Dismiss")
    role = "status" if notice.level in ("info", "question") else "alert"
    replies = tag("span", *controls, close, css="replies")
    return tag("div", tag("span", notice.text, css="grow"), replies, css=f"notice {notice.level}", role=role)
