"""The server's side of the link to a page: it confirms what is saved, and takes up work that a lost link cut short."""

import json
import secrets
from collections import OrderedDict
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from smokelens import SmokeLensError
from smokelens.projects.disk import digest
from smokelens.projects.project import Project
from smokelens.projects.serializing import from_json, to_json
from smokelens_dashboard.state import replaying
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.saving import Saver
from smokelens_dashboard.state.session import Place, Session

_MOST_HISTORIES = 30
_TOPIC = "link"


@dataclass(frozen=True)
class _History:
    owner: Path
    place: Place
    done: list[Place]
    undone: list[Place]


# A page that reconnects is a new session. It finds its undo steps here, unless the server has been restarted.
_histories: OrderedDict[str, _History] = OrderedDict()


class Link:
    def __init__(self, session: Session, saver: Saver) -> None:
        self._session, self._saver = session, saver
        self._tab = secrets.token_hex(16)
        self._written: tuple[Project, str] | None = None
        session.param.watch(lambda *_: self._note_history(), ["settled", "proposals"])

    def context(self) -> dict[str, Any]:
        """Return what the page must know to carry on with another session."""
        session, slot = self._session, self._saver.slot
        return {
            "tab": self._tab,
            "owner": digest(str(session.access.home))[:16],
            "work": slot.name,
            "revision": slot.revision,
            "saved": self._saver.up_to_date,
            "in_autosave": self._in_autosave,
            "page": session.page,
            "picking": session.page == "Pick" and not session.dialog,
            "plume": replaying.address_of(session),
        }

    @property
    def _in_autosave(self) -> bool:
        return bool(self._saver.slot.revision) and self._session.saving != "Not saved"

    def project_text(self) -> str:
        """Return work that no autosave holds, for the page to keep through a restart. A shared server names no path."""
        project = self._session.project
        if self._in_autosave or self._session.access.shared:
            return ""
        if self._written is None or self._written[0] is not project:
            self._written = project, to_json("project", project)
        return self._written[1]

    def answer(self, number: int) -> dict[str, Any]:
        """Messages are handled in order, so all that the page sent before this ping has been done."""
        session = self._session
        resting = not session.dragging and not any(move.pending for move in session.moves)
        return {"number": number, "saved": resting and self._saver.up_to_date}

    def resume(self, text: str, reconnected: bool) -> None:
        """Take what a page kept when its link was lost. It has `reconnected`, or else was closed."""
        try:
            left = json.loads(text)
            context, edits = left["context"], left["edits"]
            unchanged = context["revision"] == self._saver.slot.revision
            history = _histories.get(context["tab"])
            history = history if history and history.owner == self._session.access.home else None
            if (reconnected or unchanged) and not context["in_autosave"]:
                self._take_project(context, history, left["project"])
            if reconnected and history:
                self._take_history(history)
            self._offer(edits, at_once=reconnected or unchanged, others_lost=left["others"])
        except (ValueError, TypeError, LookupError):
            raise SmokeLensError(
                "The edits that this browser kept from a lost link cannot be read.", "Check your last edits."
            ) from None

    def _offer(self, edits: list[Any], at_once: bool, others_lost: bool = False) -> None:
        session = self._session
        place, refused = replaying.replayed(session, edits)
        changed = (place.project, place.trial) != (session.project, session.place.trial)
        if changed and not at_once:
            text = "This browser has edits from a lost link. The work has been saved since, with other changes."
            session.tell(Notice(text, "warning", {"Apply them": partial(self._offer, edits, True)}, _TOPIC))
            return
        if changed:
            session.advance(place)
        remarks = ["The edits made while the link was lost are back."] if changed else []
        remarks += [f"An edit made while the link was lost could not be applied. {why}" for why in refused[:1]]
        if others_lost:
            remarks.append("Your last clicks or keys before the link was lost may not have arrived: check them.")
        if remarks:
            session.tell(Notice(" ".join(remarks), "warning" if refused or others_lost else "info", topic=_TOPIC))

    def _take_project(self, context: dict[str, Any], history: _History | None, text: str) -> None:
        """Work that was never edited, or whose autosave failed, is in no autosave."""
        session, saver = self._session, self._saver
        project = history.place.project if history else None
        if project is None and text and not session.access.shared:
            project = from_json("project", Project, text, "the work that this browser kept")
        if session.live or project is None or not project.entries or project == session.project:
            return
        entry = min(max(int(context["plume"]["entry"]), 0), len(project.entries) - 1)
        if (saver.slot.name, saver.slot.revision) == (context["work"], context["revision"]):
            if not context["saved"]:
                session.advance(Place(project, entry))
            return
        session.dismiss("opening")
        saver.begin(saver.autosaves.slot_for_entry(project.entries[0]), Place(project, entry))
        if not context["saved"]:
            saver.save(even_unedited=True)
        session.param.update(dialog="", page=context["page"] if context["page"] == "Data" else session.page)

    def _take_history(self, history: _History) -> None:
        session = self._session
        if history.place.project == session.project:
            session.done, session.undone = list(history.done), list(history.undone)
            session.show(history.place)

    def _note_history(self) -> None:
        session = self._session
        _histories[self._tab] = _History(
            session.access.home, session.with_proposals(session.place), session.done, session.undone
        )
        _histories.move_to_end(self._tab)
        while len(_histories) > _MOST_HISTORIES:
            _histories.popitem(last=False)
