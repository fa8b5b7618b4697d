"""Open data files, samples, projects and earlier work. A failure leaves the open work as it is."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from smokelens import Record
from smokelens.projects.files import is_project
from smokelens.projects.project import Entry, Project
from smokelens.projects.records import new_entry, part_name, with_checksums, with_sheets_named
from smokelens.projects.samples import samples
from smokelens.readers import ChoiceNeededError
from smokelens_dashboard.state.adding import Adder
from smokelens_dashboard.state.earlier_work import EarlierWork
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.prepared import Adjust, Prepared, as_it_is
from smokelens_dashboard.state.saving import Saver
from smokelens_dashboard.state.scheduling import Task
from smokelens_dashboard.state.session import Place, Session

Purpose = Literal["new", "afresh", "another", "together"]


class Opener:
    def __init__(self, session: Session, saver: Saver) -> None:
        self.session, self.saver = session, saver
        self.earlier = EarlierWork(session, saver.autosaves)
        self._adder = Adder(session, self.earlier, saver.mappings)

    def open(self, paths: Sequence[str | Path], purpose: Purpose = "new", adjust: Adjust = as_it_is) -> None:
        files = [self.session.access.readable(path) for path in paths]
        self._in_background(f"Reading {files[0].name}…", lambda: self.prepare(files, purpose, adjust))

    def open_sample(self, name: str) -> None:
        self._in_background("Reading the sample…", lambda: self.prepare_sample(name))

    def open_saved(self, name: str) -> None:
        self._in_background("Reading…", lambda: self.earlier.named(name))

    def offer_latest(self) -> None:
        for saved in self.saver.autosaves.recent(1):
            if saved.slot.name != self.saver.slot.name:
                actions: dict[str, Task] = {"Go on with it": partial(self.open_saved, saved.slot.name)}
                text = f"This is a sample. Your latest work was on {saved.project.entries[0].name}."
                self.session.tell(Notice(text, "question", actions, "latest"))
                self.session.param.watch(lambda _: self.session.dismiss("latest"), "settled")

    def finish(self, prepared: Prepared) -> None:
        session = self.session
        if prepared.place:
            session.dismiss("opening")
            if prepared.slot:
                left, name = self.saver.slot, session.entry.name
                self.saver.begin(prepared.slot, prepared.place, prepared.project_file, prepared.in_file)
                if left.revision and left.name != prepared.slot.name:
                    text = f"{name} is closed, and kept under Open, where a file can also be added to it."
                    session.tell(Notice(text, actions={"Go back": partial(self.open_saved, left.name)}, topic="closed"))
            else:
                session.commit(prepared.place.project, prepared.place.entry)
            record = session.record
            usable = (
                record
                and record.co
                and record.co2
                and all(table.has_header or record.mapping.columns for table in record.tables)
            )
            session.param.update(dialog="", page=prepared.page if usable else "Data")
        elif session.record:
            session.dialog = ""  # it would hide the question
        for notice in prepared.notices:
            session.tell(notice)

    def prepare(self, paths: Sequence[Path], purpose: Purpose = "new", adjust: Adjust = as_it_is) -> Prepared:
        """Read files. `adjust` lays the user's flags or answers over whatever mapping they have."""
        projects = [path for path in paths if is_project(path)]
        if projects:
            return self.earlier.in_project_file(projects[0], [path for path in paths if path not in projects])
        if len(paths) == 1 and paths[0].is_dir():
            return self._adder.folder(paths[0], as_new_work=purpose == "new")
        entry = with_sheets_named(adjust(with_checksums(new_entry(paths))))
        entry = replace(entry, name=part_name(entry))
        try:
            if purpose == "afresh":
                return self._fresh(entry, [])
            if purpose == "new" or not self.session.project.entries:
                afresh = partial(self.open, paths, "afresh", adjust)
                resumed = self.earlier.on_data(entry, afresh, lambda found: with_sheets_named(adjust(found)))
                return self._asking_where(resumed or self._fresh(entry, self.earlier.notices_for(entry)), paths, adjust)
            return self._adder.another(entry) if purpose == "another" else self._adder.together(entry)
        except ChoiceNeededError as error:
            if error.choice is None or not error.choice.answers:
                raise
            name = next((path.name for path in paths if path.name == error.source.partition("/")[0]), paths[0].name)
            choice, answers = error.choice, error.choice.answers

            def answered(answer: str, entry: Entry) -> Entry:
                return replace(entry, mapping=adjust(entry).mapping.answering(name, choice, answer))

            actions = {one: partial(self.open, paths, purpose, partial(answered, one)) for one in answers}
            text = f"{error.source}: {error.cause} {error.choice.question}"
            return Prepared(notices=[Notice(text, "warning", dict(actions), "opening")])

    def prepare_sample(self, name: str) -> Prepared:
        sample = samples()[name]
        entry = with_checksums(new_entry(sample.paths))

        def fresh() -> Prepared:
            record = self.session.opener(entry)
            return Prepared(Place(sample.project(entry, record)), self.saver.autosaves.slot_for_entry(entry), record)

        return self.earlier.on_data(entry, lambda: self._in_background("Reading the sample…", fresh)) or fresh()

    def _in_background(self, message: str, prepare: Callable[[], Prepared]) -> None:
        self.saver.save()
        self.session.in_background(message, prepare, self.finish)

    def _fresh(self, entry: Entry, remarks: list[Notice]) -> Prepared:
        entry, record, notices = self._adder.read(entry)
        return Prepared(Place(Project((entry,))), self.saver.autosaves.slot_for_entry(entry), record, notices + remarks)

    def _asking_where(self, prepared: Prepared, paths: Sequence[Path], adjust: Adjust) -> Prepared:
        """A file with no CO, from the time of the open record, is more likely meant for it than as new work."""
        new, shown = prepared.held, self.session.record
        if not (isinstance(new, Record) and new.co is None and shown and shown.co and new.clock.kind == "dated"):
            return prepared
        if new.clock.first > shown.clock.last or new.clock.last < shown.clock.first:
            return prepared
        actions: dict[str, Task] = {"Add it to this record": partial(self.open, paths, "together", adjust)}
        if len(paths) == 1 and not any(channel.species for channel in new.channels):
            actions = {
                "Import its windows": lambda: self.session.param.update(dialog="Import", windows=paths[0])
            } | actions
        actions["Open it alone"] = partial(self.finish, prepared)
        text = f"{new.name} has no CO, and is from the time of {shown.name}."
        return Prepared(notices=[Notice(text, "warning", actions, "opening")])
