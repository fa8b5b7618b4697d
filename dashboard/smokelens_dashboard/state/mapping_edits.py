"""What can be said about a record's columns, instruments and files. Each edit is one undo step."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from smokelens import Record, SmokeLensError
from smokelens.measurements.channel import Channel
from smokelens.measurements.lag import Lag, estimate_lag
from smokelens.measurements.mapping import ColumnSetting, InstrumentSetting, Mapping
from smokelens.measurements.naming.recognition import said_wet
from smokelens.measurements.stated_air import for_species
from smokelens.measurements.units import require_unit
from smokelens.plumes.picking.suggestions import first_pick, unused_names
from smokelens.plumes.rivals import with_assigned, with_preferred
from smokelens.projects.mappings import SavedMappings, read_mapping, underlaid
from smokelens.projects.project import Entry
from smokelens.projects.records import part_name
from smokelens.projects.relocation import entry_with
from smokelens.projects.samples import sample_folder
from smokelens.readers import Choice, ChoiceNeededError, ReadOptions
from smokelens.words import listing
from smokelens_dashboard.state.former_work import entry_on_true_times
from smokelens_dashboard.state.messages import Notice
from smokelens_dashboard.state.picks import require_record
from smokelens_dashboard.state.session import Session

Change = Callable[[Mapping], Mapping]


def edit_mapping(session: Session, mapping: Mapping) -> None:
    before = session.record
    session.edit_entry(**vars(entry_on_true_times(replace(session.entry, mapping=mapping), session.access)))
    if session.record is not before:
        offer_window(session, before)


def offer_window(session: Session, before: Record | None) -> None:
    """See that a window lies on the CO, as part of the edit just made."""
    record, plumes = session.record, session.entry.plumes
    if record is None or record.co is None:
        return
    if before and before.co and before.co.key != record.co.key and plumes == (first_pick(before),):
        plumes = ()  # nobody chose it, and it was picked on another column
    span = record.clock.first, record.clock.last
    if not any(plume.overlaps(span) for plume in plumes):
        if plumes:
            text = "No pick lies inside the record now. They are all kept, and a new window was added."
            session.tell(Notice(text, "warning", topic="window"))
        new = replace(first_pick(record), name=unused_names(plumes, 1)[0])
        project = session.project.with_entry(session.place.entry, plumes=(*plumes, new))
        session.show(replace(session.place, project=project, plume=len(plumes)))


def edit_columns(session: Session, keys: Iterable[str], **changes: Any) -> None:
    mapping = session.entry.mapping
    columns = {key: replace(mapping.column(key), **changes) for key in keys}
    edit_mapping(session, replace(mapping, columns=_stated(mapping.columns | columns)))


def set_meaning(session: Session, keys: Iterable[str], meaning: str | None) -> None:
    """A column that was the user's choice for one species is not thereby the choice for another."""
    edit_columns(session, keys, meaning=meaning, preferred=False)


def set_unit(session: Session, channels: Sequence[Channel], unit: str | None) -> None:
    """Give columns a unit. Of several, those that it cannot suit, or whose size shows another, keep their own."""
    mapping, wanted = session.entry.mapping, require_unit(unit) if unit else None

    def keeps_own(one: Channel) -> bool:
        problem = replace(one, unit=for_species(wanted, one.species)).problem
        unsuited = problem or (one.unit_origin == "inferred" and one.unit != wanted and not one.remark)
        return mapping.column(one.key).holds_counts or bool(wanted and len(channels) > 1 and unsuited)

    # "ppm wet" says more than its symbol does.
    symbol = unit if said_wet(unit or "") is not None else wanted and wanted.symbol
    left = [one.key for one in channels if keeps_own(one)]
    edit_columns(session, [one.key for one in channels if one.key not in left], unit=symbol)
    if left:
        text = f"Left as they were, since they hold counts or the unit does not suit them: {listing(left)}."
        session.tell(Notice(text, "warning", topic="units"))


def prefer(session: Session, key: str) -> None:
    edit_mapping(session, with_preferred(require_record(session), key))


def assign(session: Session, species: str, key: str) -> None:
    mapping = with_assigned(require_record(session), species, key)
    edit_mapping(session, replace(mapping, columns=_stated(mapping.columns)))


def edit_instrument(session: Session, name: str, **changes: Any) -> None:
    """Its columns are tied to its name, which may be their file's and must outlast a renaming of that."""
    record = require_record(session)
    mapping = record.mapping.with_instrument(name, **changes)
    members = [one.key for one in record.own_channels if one.instrument == name]
    columns = {key: replace(mapping.column(key), instrument=name) for key in members}
    edit_mapping(session, replace(mapping, columns=mapping.columns | columns))


def estimate_instrument_lag(session: Session, key: str, then: Callable[[Lag], object]) -> None:
    """Set the lag of a column's instrument so that the column lines up with CO."""
    record = require_record(session)
    co, channel = record.co, record.channel(key)
    if co is None:
        raise SmokeLensError("A lag is estimated against CO.", record.why_missing("CO"))
    if co.instrument == channel.instrument:
        raise SmokeLensError(
            f"“{key}” and CO are of one instrument, so a lag would move both.",
            "Give the column an instrument of its own under Columns.",
        )

    def finish(found: Lag) -> None:
        if session.record is record:
            lag = record.mapping.instrument(channel.instrument).lag + found.seconds
            edit_instrument(session, channel.instrument, lag=round(lag, 2) + 0.0)
            then(found)

    session.in_background("Estimating the lag…", lambda: estimate_lag(co, channel), finish)


def set_option(session: Session, file: str, option: str, answer: str | None, name: str = "") -> None:
    """`name` is the column of a selection."""
    asked = (one for table in (session.record.tables if session.record else ()) for one in table.choices)
    choice = next((one for one in asked if (one.option, one.name) == (option, name)), Choice(option, "", (), name=name))
    if choice.separates and answer and session.record and len(session.entry.files) == 1:
        _turn_to_part(session, session.entry.mapping.answering(file, choice, answer))
        return

    def answered(mapping: Mapping) -> Mapping:
        mapping = mapping.with_file(file, time_format=None) if option == "time_column" else mapping
        return mapping.answering(file, choice, answer)

    _reread(session, answered)


def _turn_to_part(session: Session, mapping: Mapping) -> None:
    """Another sheet, site or run is another record. Picks stay with theirs."""
    entry, project = session.entry, session.project
    wanted = Entry("", entry.files, mapping)
    wanted = replace(wanted, name=part_name(wanted))
    if (present := entry_with(project, wanted)) is not None:
        session.go_to(present)
        return
    shown = require_record(session)
    untouched = not entry.plumes or entry.plumes == (first_pick(shown),)

    def finish(_held: Record) -> None:
        if session.project == project:
            kept = tuple(one for one in project.entries if not (untouched and one is entry))
            session.commit(replace(project, entries=kept).adding(wanted), len(kept))
            offer_window(session, None)

    session.in_background("Reading…", lambda: session.opener(wanted), finish)


def forget_corrections(session: Session) -> None:
    """Drop the mapping, but for what chooses the data: the sheet, the site, the date and whatever reading needs."""
    entry = session.entry
    bare = Mapping(files=_own_options(entry.mapping))

    def finish(held: Record | None) -> None:
        if session.entry.files == entry.files:
            edit_mapping(session, bare if held else Mapping(files=entry.mapping.files))

    session.in_background("Reading again…", lambda: session.preload(replace(entry, mapping=bare)), finish)


def apply_mapping_file(session: Session, path: Path) -> None:
    """Put a mapping file in place of the corrections. Masks and zero intervals belong to this record and stay."""
    saved, record = read_mapping(session.access.readable(path)), require_record(session)
    if saved.columns and not saved.columns.keys() & {one.key for one in record.channels}:
        raise SmokeLensError(
            "This mapping names none of the record's columns.", "Choose one made for files like these.", path.name
        )
    names = [file.name for file in session.entry.files]

    def applied(mapping: Mapping) -> Mapping:
        masks = {key: ColumnSetting(masked=one.masked) for key, one in mapping.columns.items() if one.masked}
        zeros = {name: InstrumentSetting(zeros=one.zeros) for name, one in mapping.instruments.items() if one.zeros}
        return underlaid(Mapping(masks, zeros, _own_options(mapping)), saved, names)

    _reread(session, applied)


def keep_saved(session: Session, store: SavedMappings) -> None:
    """From now on, save each mapping that an edit, an undo or a redo changes, for the next file with its columns."""
    known = {entry.files: entry.mapping for entry in session.project.entries}

    def save_changed(_: object) -> None:
        before = dict(known)
        known.clear()
        known.update({entry.files: entry.mapping for entry in session.project.entries})
        if not (session.done or session.undone):
            return  # other work was opened
        for entry in session.project.entries:
            is_sample = all(Path(file.path).parent == sample_folder() for file in entry.files)
            if before.get(entry.files, entry.mapping) != entry.mapping and not is_sample:
                _save(session, store, session.record if entry is session.entry else session.preload(entry))

    session.param.watch(save_changed, "settled")


def _save(session: Session, store: SavedMappings, record: Record | None) -> None:
    try:
        if record:
            store.save(record)
            session.dismiss("mapping store")
    except SmokeLensError as error:
        text = f"The change holds here, but was not kept for the next file with these columns. {error}"
        session.tell(Notice(text, "warning", topic="mapping store"))


def _reread(session: Session, change: Change) -> None:
    entry = session.entry
    wanted = replace(entry, mapping=change(entry.mapping))

    def finish(held: Record | None) -> None:
        if session.entry.files != entry.files:
            return
        if held:
            edit_mapping(session, change(session.entry.mapping))
        else:
            project = session.project.with_entry(session.place.entry, mapping=wanted.mapping)
            session.commit_unreadable(replace(session.place, project=project))

    def read() -> Record | None:
        try:
            return session.opener(wanted)
        except ChoiceNeededError:
            if session.record:
                raise
            return None  # one question is answered, and the next is asked

    session.in_background("Reading again…", read, finish)


def _own_options(mapping: Mapping) -> dict[str, ReadOptions]:
    kept = {name: ReadOptions(sheet=one.sheet, date=one.date, select=one.select) for name, one in mapping.files.items()}
    return {name: options for name, options in kept.items() if options != ReadOptions()}


def _stated(columns: dict[str, ColumnSetting]) -> dict[str, ColumnSetting]:
    plain = ColumnSetting()
    return {key: setting for key, setting in columns.items() if setting != plain}
