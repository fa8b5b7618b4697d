"""How a user has arranged the Pick page. It is kept in their data folder, and is no part of a project."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import param

from smokelens import SmokeLensError
from smokelens.projects.disk import write_atomically
from smokelens_dashboard.state.messages import watchable

LAYOUT_FILE = "layout.json"  # in the data folder
_TALLEST = 1000

# "chosen" is the species that is chosen in the table.
TraceKind = Literal["co", "co2", "chosen", "mce", "species", "ratio", "column"]


@dataclass(frozen=True)
class TraceChoice:
    kind: TraceKind
    name: str = ""  # of the species or column; the usual four have none
    log: bool = False
    folded: bool = False
    height: float = 1.0  # beside the others'

    def __post_init__(self) -> None:
        if not 0 < self.height < _TALLEST:
            raise ValueError(f"A trace cannot be {self.height} high.")

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.name}"


@dataclass(frozen=True)
class PaneSize:
    pixels: int | None = None  # none: the usual size
    folded: bool = False


USUAL_TRACES = (TraceChoice("co"), TraceChoice("co2"), TraceChoice("chosen"), TraceChoice("mce"))


@dataclass(frozen=True)
class Layout:
    """A trace that a record lacks is left out for that record, and stays in the layout."""

    traces: tuple[TraceChoice, ...] = USUAL_TRACES
    overlays: tuple[str, ...] = ()  # the species that are drawn on CO
    panes: dict[str, PaneSize] = field(default_factory=dict)


class Arrangement(param.Parameterized):
    """With no path, nothing is remembered."""

    layout: Layout = watchable(Layout())

    def __init__(self, path: Path | None = None) -> None:
        param.Parameterized.__init__(self, layout=_read(path) if path else Layout())
        self._path = path

    def reset(self) -> None:
        self.change(**vars(Layout()))

    def change(self, **changes: Any) -> None:
        self.layout = replace(self.layout, **changes)
        if self._path:
            with suppress(SmokeLensError):  # the autosave reports a full disk, and a layout is no work
                write_atomically(self._path, _adapter().dump_json(self.layout, indent=1))

    def change_traces(self, changes: dict[str, dict[str, Any]]) -> None:
        """Change some fields of the traces with these keys."""
        self.change(traces=tuple(replace(one, **changes.get(one.key, {})) for one in self.layout.traces))

    def size_pane(self, key: str, size: PaneSize) -> None:
        self.change(panes=self.layout.panes | {key: size})


def _adapter() -> Any:
    from pydantic import TypeAdapter  # slow to load, and a first start has no layout

    return TypeAdapter(Layout)


def _read(path: Path) -> Layout:
    try:
        stored = path.read_bytes()
        layout: Layout = _adapter().validate_json(stored)
    except (OSError, ValueError):
        return Layout()
    traces = {one.key: one for one in layout.traces}
    traces |= {one.key: one for one in USUAL_TRACES if one.key not in traces}
    return replace(layout, traces=tuple(traces.values()))
