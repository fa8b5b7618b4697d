"""Autosave a session, and notice when another tab has saved the same work."""

from contextlib import suppress
from pathlib import Path

from smokelens import SmokeLensError
from smokelens.projects.autosave import Autosaves, ConflictError, Saved, Slot, keys_of, keys_of_changes
from smokelens.projects.disk import checksum
from smokelens.projects.files import save_project
from smokelens.projects.mappings import SavedMappings
from smokelens.projects.project import Project
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.scheduling import Debounced
from smokelens_dashboard.state.session import Place, Session

_PAUSE = 0.15


class Saver:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.autosaves = Autosaves(session.access.home)
        self.mappings = SavedMappings(session.access.home)
        self.slot = self.autosaves.spare_slot()
        self.project_file: tuple[Path, str] | None = None  # its path, and its checksum when last read or written
        self._stored: Project | None = None
        self._in_file: Project | None = None
        self._warned_of: Project | None = None
        self._rival: Slot | None = None
        self._save_soon = Debounced(session.scheduler, _PAUSE, self.save)
        session.param.watch(lambda _: self._note_edit(), "settled")
        session.param.watch(lambda _: self._note_drag(), "dragging")

    @property
    def up_to_date(self) -> bool:
        """Whether every edit is in the autosave."""
        return self._stored in (None, self.session.project)

    def _note_drag(self) -> None:
        if self.session.dragging and not self.up_to_date:
            self.session.saving = "Saving…"

    def _note_edit(self) -> None:
        if not self.up_to_date:
            self.session.saving = "Saving…"
        self._note_file()
        self._save_soon()

    def _note_file(self) -> None:
        """An uploaded project is only a copy, and a shared server writes no files of the user's."""
        access, path = self.session.access, self.project_file and self.project_file[0]
        writable = path and not access.shared and not path.is_relative_to(access.uploads)
        self.session.older_file = path if writable and self._in_file != self.session.project else None

    def begin(
        self, slot: Slot, place: Place, project_file: tuple[Path, str] | None = None, in_file: Project | None = None
    ) -> None:
        """Turn to other work. It is first written when it is edited."""
        self.require_saved()
        self.slot, self.project_file, self._stored, self._rival = slot, project_file, place.project, None
        self._in_file = in_file
        self.session.dismiss("saving")
        self.session.saving = "Saved" if slot.revision else ""
        self.session.start(place)

    def require_saved(self) -> None:
        if not self.save() and self._warned_of is not self.session.project:
            self._warned_of = self.session.project  # a second try goes ahead
            raise SmokeLensError(
                "The open work could not be autosaved, so it was not closed.",
                "Download the project under Export, then open the other file again.",
            )

    def save_quietly(self) -> None:
        """Save with no page left to tell."""
        project = self.session.project
        if project.entries and self._stored not in (None, project):
            with suppress(SmokeLensError):
                try:
                    self.autosaves.save(self.slot, project, keys_of(project))
                except ConflictError:
                    self.autosaves.save(self.autosaves.spare_slot(), project, [])

    def save(self, even_unedited: bool = False) -> bool:
        """Write the work if it has changed. Return whether it is safe."""
        session, project = self.session, self.session.project
        if not project.entries or (project == self._stored and not even_unedited) or self._stored is None:
            session.saving = "Saved" if self.slot.revision else ""
            return True
        try:
            self._write(project)
        except SmokeLensError as error:
            session.saving = "Not saved"
            text = f"Autosave failed. {error} Your work is still here: download the project under Export."
            session.tell(Notice(text, "error", {"Try again": self.save}, "saving"))
            return False
        if self._rival is None:
            session.dismiss("saving")
        self._stored, session.saving = project, "Saved"
        return True

    def save_to(self, path: Path, replacing: bool = False) -> None:
        """Write the project file. One that this tab has not seen as it now is needs the user's word first."""
        if path.is_file() and not replacing and self.project_file != (path, checksum(path)):
            text = f"{path.name} exists, and differs from what this tab last saved or opened."
            actions = {"Replace it": lambda: self.save_to(path, replacing=True)}
            self.session.tell(Notice(text, "warning", dict(actions), "project file"))
            return
        save_project(self.session.project, path)
        self.project_file, self._in_file = (path, checksum(path)), self.session.project
        self._note_file()
        self.save(even_unedited=True)
        self.session.tell(Notice(f"Saved {path}."))

    def _write(self, project: Project) -> None:
        edited = self._stored if self.slot.revision and self._stored != project else None
        keys = keys_of_changes(edited, project) if edited else keys_of(project)
        keys += [self.project_file[1]] if self.project_file else []
        try:
            self.slot = self.autosaves.save(self.slot, project, [] if self._rival else keys)
        except ConflictError:
            self._rival, self.slot = self.slot, self.autosaves.spare_slot()
            self.slot = self.autosaves.save(self.slot, project, [])
            text = "Another tab has changed this work. Both versions are kept, and are listed under Open."
            actions = {"Go on with this one": self._keep_mine, "Load the other": self._load_theirs}
            self.session.tell(Notice(text, "warning", dict(actions), "saving"))

    def _keep_mine(self) -> None:
        self._rival = None
        self.save(even_unedited=True)

    def _load_theirs(self) -> None:
        saved: Saved | None = self.autosaves.load(self._rival.name) if self._rival else None
        if saved:
            self.begin(saved.slot, Place(saved.project))
