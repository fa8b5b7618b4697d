"""A window that the user has picked."""

import math
import re
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any, Literal, get_args

from smokelens.errors import SmokeLensError
from smokelens.measurements.clock import Span, TimeLike
from smokelens.measurements.record import Record
from smokelens.measurements.species import require_species
from smokelens.measurements.units import CONCENTRATIONS, Unit, parse_unit

BackgroundMode = Literal["auto", "linear", "mean", "before", "cleanest", "fixed"]
BACKGROUND_MODES: tuple[BackgroundMode, ...] = get_args(BackgroundMode)
PhaseRule = Literal["transition", "threshold", "end-members"]
_AMOUNT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([^\d\s.].*?)\s*", re.IGNORECASE)


@dataclass(frozen=True, repr=False)
class Plume:
    """A window on a record. `define_plume` makes one from times as people write them.

    start, end [s]: since 1970 on the record's wall clock, or the file's own seconds where it has no date.
    name: as it appears in tables.
    backgrounds [s]: (start, end) of each span of clean air; with none, the background mode finds its own.
    background_mode: as the `background` of a `Method`, which None leaves it to.
    fixed: typed backgrounds, such as {"CO": "0.1 ppm"}; these select the fixed mode.
    transition [s]: from flaming to smoldering; None leaves it to the method's rule.
    fuel_burned [kg]: as weighed; None takes it from the balance.
    label: the fire or the fuel, by which plumes are grouped.
    note: free text.
    accepted: whether it counts in a campaign.
    age [min]: where it is known without the fire's position.
    phase_rule: as that of a `Method`, which None leaves it to.
    energy [MJ]: released or delivered in the window, for the mass emitted per MJ.
    """

    start: float
    end: float
    name: str = "Plume"
    _: KW_ONLY
    backgrounds: tuple[Span, ...] = ()
    background_mode: BackgroundMode | None = None
    fixed: dict[str, str] = field(default_factory=dict, hash=False)
    transition: float | None = None
    fuel_burned: float | None = None
    label: str = ""
    note: str = ""
    accepted: bool = True
    age: float | None = None
    phase_rule: PhaseRule | None = None
    energy: float | None = None

    def __post_init__(self) -> None:
        if not all(isinstance(span, tuple | list) and len(span) == 2 for span in self.backgrounds):
            raise SmokeLensError("A plume's backgrounds are not pairs of times.", "Give them as ((start, end), …).")
        times = (self.start, self.end, self.transition or 0, *(edge for span in self.backgrounds for edge in span))
        if not all(isinstance(time, Real) and math.isfinite(time) for time in times):
            raise SmokeLensError(
                "A plume's times are not numbers.",
                "Use smokelens.define_plume(record, start, end) for typed times.",
            )
        if self.background_mode not in (None, *BACKGROUND_MODES):
            raise SmokeLensError(
                f"“{self.background_mode}” is not a background mode.",
                f"Give one of {', '.join(BACKGROUND_MODES)}.",
            )
        if self.phase_rule not in (None, *get_args(PhaseRule)):
            raise SmokeLensError(
                f"“{self.phase_rule}” is not a phase rule.", f"Give one of {', '.join(get_args(PhaseRule))}."
            )
        if self.fuel_burned is not None and not 0 < self.fuel_burned < math.inf:
            raise SmokeLensError("The fuel burned is not a positive mass.", "Give it in kg.")
        if self.energy is not None and not 0 < self.energy < math.inf:
            raise SmokeLensError("The energy is not a positive number.", "Give it in MJ.")
        for text in self.fixed.values():
            parse_concentration(text)
        object.__setattr__(self, "start", float(self.start))
        object.__setattr__(self, "end", float(self.end))
        object.__setattr__(self, "backgrounds", tuple((float(start), float(end)) for start, end in self.backgrounds))
        object.__setattr__(self, "fixed", {require_species(name).name: text for name, text in self.fixed.items()})

    def __repr__(self) -> str:
        from smokelens.display.summaries import plume_text

        return plume_text(self)

    def _repr_html_(self) -> str:
        from smokelens.display.summaries import plume_html

        return plume_html(self)

    @property
    def span(self) -> Span:
        return self.start, self.end

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    def overlaps(self, span: Span) -> bool:
        return self.start < span[1] and span[0] < self.end


def parse_concentration(text: str) -> tuple[float, Unit]:
    """Return the number and the unit of a text such as "0.1 ppm"."""
    match = _AMOUNT.fullmatch(str(text))
    unit = parse_unit(match[2]) if match else None
    is_a_concentration = unit is not None and unit.quantity in CONCENTRATIONS and not unit.element
    if match is None or unit is None or not is_a_concentration or not math.isfinite(float(match[1])):
        raise SmokeLensError(
            f"The fixed background “{text}” is not a concentration with its unit.", "Write it as in CO=0.1 ppm."
        )
    return float(match[1]), unit


def define_plume(
    record: Record,
    start: TimeLike,
    end: TimeLike,
    *,
    backgrounds: tuple[TimeLike, TimeLike] | Iterable[tuple[TimeLike, TimeLike]] = (),
    fixed: dict[str, str] | None = None,
    transition: TimeLike | None = None,
    **details: Any,
) -> Plume:
    """Return a plume from ISO times, clock times, datetimes or the file's own seconds.

    backgrounds: one (start, end) or several; by default the nearest air in which the plume has ended.
    fixed: typed backgrounds, such as {"CO": "0.1 ppm", "CO2": "415 ppm"}; these select the fixed mode.
    details: name, label, note, background_mode, fuel_burned [kg], energy [MJ], age [min], accepted.
    """
    pairs: list[Any] = list(backgrounds)
    if pairs and not isinstance(pairs[0], tuple | list):
        pairs = [pairs]
    window, *spans = (_span(record, *pair) for pair in [(start, end), *pairs])
    return Plume(
        *window,
        backgrounds=tuple(spans),
        fixed=fixed or {},
        transition=None if transition is None else record.clock.parse(transition),
        **details,
    )


def _span(record: Record, start: TimeLike, end: TimeLike) -> Span:
    span = record.clock.parse(start), record.clock.parse(end)
    if span[1] <= span[0]:
        raise SmokeLensError(f"The span {start} to {end} does not run forwards.", "Give the start first.", record.name)
    return span
