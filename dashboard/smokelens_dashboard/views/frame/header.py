"""The bar at the top: the record, the pages, and Open and Export."""

from collections.abc import Callable, Iterator, Sequence

from markupsafe import Markup

from smokelens.projects.mappings import open_choices
from smokelens_dashboard.state.session import Session
from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.widgets.components import Action, Html
from smokelens_dashboard.widgets.markup import button, choice, tag


def header(workspace: Workspace, pages: Sequence[str], switch_theme: Callable[[], None]) -> Html:
    session = workspace.session
    actions: dict[str, Action] = {
        "page": lambda name: session.param.update(page=name),
        "dialog": lambda name: session.param.update(dialog=name),
        "entry": lambda _, index: session.go_to(int(index)),
        "undo": lambda _: workspace.in_view.undo(),
        "redo": lambda _: workspace.in_view.redo(),
        "save": lambda _: workspace.saver.save_to(session.older_file) if session.older_file else None,
        "theme": lambda _: switch_theme(),
    }
    view = Html(session.scheduler, actions, sizing_mode="stretch_width", height=38, css_classes=["live", "card"])
    session.watch(
        lambda: view.write(tag("header", *_parts(session, workspace.in_view, pages), css="bar")),
        "page",
        "settled",
        "saving",
        "status",
        "older_file",
        "guest_settled",
    )
    return view


def _parts(session: Session, in_view: Session, pages: Sequence[str]) -> Iterator[Markup]:
    learning = session.page == "Learn"  # the user's own work is then out of sight
    yield tag("h1", "SmokeLens", css="brand")
    yield tag("div", *_record(session), css="bar record", style=learning and "visibility: hidden")
    yield from _controls(session, in_view, pages)


def _record(session: Session) -> Iterator[Markup]:
    record, entries = session.record, session.project.entries
    if len(entries) > 1:
        names = {str(index): entry.name for index, entry in enumerate(entries)}
        yield tag("span", choice("Flight or burn", "entry", names, str(session.place.entry)), css="narrow wide")
    else:
        yield tag("span", session.entry.name, css="clip muted", title=session.entry.name, data_testid="record")
    if record and record.synthetic:
        yield tag("span", "synthetic", css="badge", title="Made by the simulator, not measured")


def _controls(session: Session, in_view: Session, pages: Sequence[str]) -> Iterator[Markup]:
    record, learning = session.record, session.page == "Learn"
    if session.status:
        yield tag(
            "span", session.status.text, css=f"status {session.status.level}", data_testid="status", role="status"
        )
    yield tag("span", css="grow")
    doubts = record and (
        sum(note.startswith(("Warning", "Not used until")) for note in record.notes) + len(open_choices(record))
    )
    for page in pages:
        mark = page == "Data" and bool(doubts) and tag("span", f" ⚠{doubts}", css="warning", title="Things to check")
        yield button(
            tag("span", page, mark),
            "page",
            page,
            css="tab",
            aria_label=page,
            aria_current=page == session.page and "page",
        )
    yield tag("span", css="grow")
    failed = session.saving == "Not saved"
    look = "error saving" if failed else "muted saving"
    saving, help = session.saving if failed or not learning else "", "The autosave, kept by SmokeLens itself"
    yield tag("span", saving, css=look, title=help, data_saving=True, data_testid="saving")
    if session.older_file and not learning:
        yield button("Update project file", "save", title=f"{session.older_file.name} lacks the latest edits")
    yield button("Undo", "undo", css="quiet", title="Ctrl+Z", disabled=not in_view.done)
    yield button("Redo", "redo", css="quiet", title="Ctrl+Y", disabled=not in_view.undone)
    yield button("Open", "dialog", "Open")
    yield button("Export", "dialog", "Export")
    if session.access.shared:
        yield tag("a", "Log out", href="./logout", css="muted")
    yield button("◐", "theme", css="quiet", title="Light or dark", aria_label="Light or dark")
    yield button("?", "dialog", "Help", css="quiet", title="Help and keys", aria_label="Help and keys")
