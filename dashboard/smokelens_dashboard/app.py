"""One tab's page: the header, the pages and the dialogs around a workspace."""

import importlib
from typing import Any

import panel as pn

from smokelens_dashboard.state.workspace import Workspace
from smokelens_dashboard.views.frame.header import header
from smokelens_dashboard.views.frame.keys import keys_in_force
from smokelens_dashboard.views.frame.notices import notices
from smokelens_dashboard.widgets.components import Action, Html, LinkWatch, PageEvents
from smokelens_dashboard.widgets.markup import button, tag

# Each module has `build(workspace)`. It is imported and built when first shown, which keeps start-up quick.
PAGES = {
    "Pick": "pick.page",
    "Gallery": "gallery.page",
    "Data": "data.page",
    "Composition": "composition.page",
    "Campaign": "campaign.page",
    "Learn": "learn.page",
}
DIALOGS = {
    "Open": "dialogs.open_dialog",
    "Import": "dialogs.import_dialog",
    "Columns": "dialogs.column_dialog",
    "Export": "dialogs.export_dialog",
    "Help": "frame.keys",
}
_UNSEEN: dict[str, Any] = {"width": 0, "height": 0, "styles": {"position": "fixed"}}


class App:
    """`bar` stands in for the header where there is only the Pick page, as in a notebook."""

    def __init__(self, workspace: Workspace, bar: Html | None = None) -> None:
        self._workspace = workspace
        session = self._session = workspace.session
        actions: dict[str, Action] = {"key": self._press, "pointer": workspace.point}
        self._events = PageEvents(session.scheduler, actions, dark=session.dark, **_UNSEEN)
        link = workspace.link
        actions = {"ping": lambda number: self._link.send(link.answer(number)), "resume": link.resume}
        self._link: LinkWatch = LinkWatch(session.scheduler, actions, **_UNSEEN)
        close = {"close": lambda _: session.param.update(dialog="")}
        self._title = Html(session.scheduler, close, sizing_mode="stretch_width", height=36, css_classes=["plain"])
        self._pages = pn.Column(sizing_mode="stretch_both", styles={"min-height": "0"})
        self._dialog = pn.Column(self._title, css_classes=["dialog"], visible=False)
        self._built: dict[str, Any] = {}
        if bar is None:
            self._show(self._dialog, DIALOGS, "Open")  # at once, so that a file can be dropped anywhere
        self.view = pn.Column(
            bar or header(workspace, list(PAGES), self._switch_theme),
            self._pages,
            self._dialog,
            notices(session),
            self._events,
            self._link,
            sizing_mode="stretch_both",
            styles={
                "gap": "6px",
                "padding": "6px 6px 0",
                "height": "100dvh",
                "min-width": "960px",
                "min-height": "560px",
            },
        )
        session.watch(self._arrange, "page", "dialog")
        session.watch(self._note_address, "saving", "settled")
        session.watch(self._brief_link, "saving", "settled", "selected", "page", "dialog")
        session.scheduler.once_loaded(self._brief_link)
        session.param.watch(lambda event: self._events.save_file(*event.new) if event.new else None, "outgoing")

    def _arrange(self) -> None:
        session = self._session
        self._show(self._pages, PAGES, session.page)
        self._show(self._dialog, DIALOGS, session.dialog)
        self._dialog.visible = bool(session.dialog)
        close = button("✕", "close", css="quiet", aria_label="Close")
        self._title.write(tag("div", tag("h2", session.dialog, css="grow"), close, css="bar"))
        self._events.keys = list(keys_in_force(session))

    def _show(self, holder: pn.Column, modules: dict[str, str], chosen: str) -> None:
        if chosen and chosen not in self._built:
            module = importlib.import_module(f"smokelens_dashboard.views.{modules[chosen]}")
            self._built[chosen] = module.build(self._workspace)
            holder.append(self._built[chosen])
        for name in modules.keys() & self._built.keys():
            self._built[name].visible = name == chosen

    def _press(self, name: str) -> None:
        if key := keys_in_force(self._session).get(name):
            key.act(self._workspace.in_view if key.where == "view" else self._session)

    def _note_address(self) -> None:
        """A reload then comes back to this work, even to an upload, and to this plume."""
        place = self._session.place
        self._events.query = {"work": self._workspace.saver.slot.name, "entry": place.entry, "plume": place.plume}

    def _brief_link(self) -> None:
        link = self._workspace.link
        project = "" if self._session.starting else link.project_text()
        self._link.param.update(context=link.context(), project=project)

    def _switch_theme(self) -> None:
        self._workspace.saver.require_saved()
        self._events.reload(theme="light" if self._session.dark else "dark", page=self._session.page)
