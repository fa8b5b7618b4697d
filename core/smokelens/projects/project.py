"""All that a user has decided: files, mappings, picks and method. Immutable, so undo is a list of these."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

from smokelens.errors import SmokeLensError
from smokelens.measurements.mapping import Mapping
from smokelens.plumes.geography import Fire
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume
from smokelens.words import file_name

Setting = bool | float | str | tuple[str, ...] | None


@dataclass(frozen=True)
class DataFile:
    path: str  # absolute here; relative to the project in its file
    checksum: str = ""  # SHA-256; empty for a file that is still being written

    @property
    def name(self) -> str:
        return file_name(self.path)


@dataclass(frozen=True)
class Fuel:
    """None leaves a property to the method. Fractions are of dry mass."""

    name: str = ""
    carbon: float | None = None
    nitrogen: float | None = None
    moisture: float | None = None

    def __post_init__(self) -> None:
        self.applied_to(Method())
        if self.nitrogen is not None and not 0 < self.nitrogen < 1:
            raise SmokeLensError(f"The fuel's nitrogen cannot be {self.nitrogen}.", "Give a fraction, such as 0.005.")

    def applied_to(self, method: Method) -> Method:
        own: dict[str, Any] = {"fuel_carbon": self.carbon, "moisture": self.moisture}
        own = {name: value for name, value in own.items() if value is not None}
        return replace(method, **own) if own else method


@dataclass(frozen=True)
class Entry:
    """One flight or burn."""

    name: str
    files: tuple[DataFile, ...]
    mapping: Mapping = field(default_factory=Mapping)
    plumes: tuple[Plume, ...] = ()
    fuel: Fuel = field(default_factory=Fuel)
    method: Method | None = None  # none: the project's
    on_former_times: bool = False  # its picks were made on the times that release 0.1.0 read, which may have moved

    def part_of(self, file: DataFile) -> dict[str, str]:
        """Return what chooses its data within a file: the sheet, and each selection."""
        options = self.mapping.file(file.name)
        chosen = {name.casefold(): value.casefold() for name, value in options.select}
        return chosen | ({"": options.sheet} if options.sheet else {})

    def sheet_of(self, file: DataFile) -> str | None:
        """A workbook may hold a flight or burn on each sheet."""
        return self.mapping.file(file.name).sheet


@dataclass(frozen=True)
class Project:
    """Flights and burns with their picks."""

    entries: tuple[Entry, ...] = ()
    method: Method = field(default_factory=Method)
    fires: tuple[Fire, ...] = ()
    attachments: dict[str, DataFile] = field(default_factory=dict)  # the user's other tables, by purpose
    settings: dict[str, Setting] = field(default_factory=dict)  # what was typed on the analysis pages

    @property
    def files(self) -> list[DataFile]:
        return [file for entry in self.entries for file in entry.files]

    def method_of(self, entry: Entry) -> Method:
        """Return the method in force for an entry, with its fuel."""
        return entry.fuel.applied_to(entry.method or self.method)

    def with_methods(self, change: Callable[[Method], Method]) -> Self:
        """Return the project with one change to its method and to each entry's own."""
        entries = tuple(replace(entry, method=entry.method and change(entry.method)) for entry in self.entries)
        return replace(self, method=change(self.method), entries=entries)

    def with_entry(self, index: int, **changes: Any) -> Self:
        entries = list(self.entries)
        entries[index] = replace(entries[index], **changes)
        return replace(self, entries=tuple(entries))

    def entry_from(self, other: "Project", index: int) -> Entry:
        """Return one of another project's entries, such that it keeps its method in this one."""
        method = other.entries[index].method or other.method
        return replace(other.entries[index], method=None if method == self.method else method)

    def adding_from(self, other: "Project", index: int) -> Self:
        """Return the project with one of another's entries, and with its fires."""
        entry = self.entry_from(other, index)
        wanted = {plume.label for plume in entry.plumes} - {fire.name for fire in self.fires}
        return replace(self, fires=(*self.fires, *(fire for fire in other.fires if fire.name in wanted))).adding(entry)

    def adding(self, entry: Entry) -> Self:
        """Return the project with one more entry, renamed if its name is taken."""
        taken = {one.name for one in self.entries}
        names = (entry.name, *(f"{entry.name} ({number})" for number in range(2, len(taken) + 3)))
        entry = replace(entry, name=next(name for name in names if name not in taken))
        return replace(self, entries=(*self.entries, entry))


def screen_key(entry: Entry, name: str) -> str:
    """Return the setting of a flight's screen: "passes", a field of Surroundings, "frp" or "left_out"."""
    return f"screen.{name}:{entry.name}"


def with_entry_renamed(project: Project, index: int, name: str) -> Project:
    """Return the project with a record renamed. Its screen's settings go by its name, and so follow."""
    settings, old_name = dict(project.settings), project.entries[index].name
    for key in project.settings:
        setting, _, owner = key.partition(":")
        if setting.startswith("screen.") and owner == old_name:
            settings[f"{setting}:{name}"] = settings.pop(key)
    return replace(project.with_entry(index, name=name), settings=settings)
