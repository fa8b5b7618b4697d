"""Plumes sorted into groups, and what was left out of them."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal, Self, get_args

from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.instruments import Instruments
from smokelens.campaign.pooling import Pool, pool_samples
from smokelens.campaign.samples import Sample, sample_of
from smokelens.campaign.summary import Summary
from smokelens.errors import SmokeLensError

GroupBy = Literal["all", "fire", "fuel", "phase", "label", "record"]
GROUP_BY: tuple[GroupBy, ...] = get_args(GroupBy)
SETTINGS = {"by": "group_by", "max_age": "max_age", "join_minutes": "join_minutes"}  # fields, as a project keeps them
OVERALL = "All"
_PHASES = ("flaming", "smoldering")
_NAMES: dict[GroupBy, Callable[[Summary], str]] = {
    "all": lambda _: OVERALL,
    "fuel": lambda one: one.fuel or one.plume.label or "no fuel",
    "label": lambda one: one.plume.label or one.fuel or "no label",
    "record": lambda one: one.record,
}


@dataclass(frozen=True)
class Grouping:
    """By fire, successive passes of one label are averaged into a unique fire (Permar et al. 2021, 2.5)."""

    by: GroupBy = "all"
    max_age: float | None = None  # minutes; Permar keeps passes under 130
    join_minutes: float = 30.0  # the longest gap within a unique fire

    def __post_init__(self) -> None:
        if self.by not in GROUP_BY:
            raise SmokeLensError(f"Plumes cannot be grouped by “{self.by}”.", f"Give one of {', '.join(GROUP_BY)}.")
        if self.max_age is not None and not (isinstance(self.max_age, int | float) and 0 < self.max_age < math.inf):
            raise SmokeLensError(f"The age limit cannot be {self.max_age}.", "Give minutes above zero, such as 130.")
        if not (isinstance(self.join_minutes, int | float) and 0 <= self.join_minutes < math.inf):
            raise SmokeLensError(f"The gap between passes cannot be {self.join_minutes}.", "Give minutes, such as 30.")

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        return cls(**{name: settings[key] for name, key in SETTINGS.items() if settings.get(key) is not None})


class Campaign:
    """The accepted plumes of a project under one grouping. `notes` says what was left out."""

    def __init__(self, summaries: Sequence[Summary], grouping: Grouping) -> None:
        self.grouping = grouping
        self.kept, left_out = _filtered(summaries, grouping.max_age)
        self.notes = (*left_out, *_cautions(self.kept, grouping))
        several_records = len({one.record for one in self.kept}) > 1
        self.plumes = [
            sample_of(f"{one.record}: {one.plume.name}" if several_records else one.plume.name, [one])
            for one in self.kept
        ]

    def require_plumes(self) -> None:
        if not self.kept:
            remedy = "Pick or import plumes, accept them, or lift the age limit."
            raise SmokeLensError(" ".join(["There is no plume to average.", *self.notes]), remedy)

    @cached_property
    def instruments(self) -> Instruments:
        self.require_plumes()
        return Instruments(self.plumes)

    @cached_property
    def groups(self) -> list[Pool]:
        if self.grouping.by == "all":
            return [self.overall] if self.kept else []
        return [pool_samples(name, samples, self.notes) for name, samples in self._members.items()]

    @cached_property
    def overall(self) -> Pool:
        """All plumes, or by fire all unique fires, each with the same weight."""
        self.require_plumes()
        if self.grouping.by != "fire":
            return pool_samples(OVERALL, self.plumes, self.notes)
        fires = [sample_of(name, [one.passes[0] for one in plumes]) for name, plumes in self._members.items()]
        return pool_samples(OVERALL, fires, self.notes)

    @cached_property
    def _members(self) -> dict[str, list[Sample]]:
        by = self.grouping.by
        if by == "fire":
            return _unique_fires(self.plumes, self.grouping.join_minutes)
        members = defaultdict(list)
        for plume, one in zip(self.plumes, self.kept, strict=True):
            if by != "phase":
                members[_NAMES[by](one)].append(plume)
                continue
            for phase in _PHASES:
                if not _lacks(phase, one):
                    members[phase].append(sample_of(f"{plume.name}, {phase}", [one], phase))
        return dict(sorted(members.items()) if by == "phase" else members)


def group_sets(summaries: Sequence[Summary], grouping: Grouping) -> list[EmissionSet]:
    """Return each group's means and SDs. Their `notes` say what was left out."""
    return [group.mean for group in Campaign(summaries, grouping).groups]


def overall_set(summaries: Sequence[Summary], grouping: Grouping) -> EmissionSet:
    """Return the campaign's means and SDs: over unique fires when grouped by fire, and otherwise over plumes."""
    return Campaign(summaries, grouping).overall.mean


def _filtered(summaries: Sequence[Summary], max_age: float | None) -> tuple[list[Summary], list[str]]:
    def fault(one: Summary) -> str:
        if not one.plume.accepted:
            return "rejected"
        if one.whole.species[["er_to_co", "ef"]].isna().all(axis=None):
            return "no result"
        if max_age is not None and math.isnan(one.place.age):
            return "no age to set against the limit"
        return f"older than {max_age:g} min" if max_age is not None and one.place.age > max_age else ""

    faults = [fault(one) for one in summaries]
    notes = [f"Left out, {why}: {count} of {len(faults)} plumes." for why, count in Counter(faults).items() if why]
    return [one for one, why in zip(summaries, faults, strict=True) if not why], notes


def _cautions(kept: Sequence[Summary], grouping: Grouping) -> Iterator[str]:
    def count(test: Callable[[Summary], object], text: str) -> Iterator[str]:
        if number := sum(bool(test(one)) for one in kept):
            yield text.format(f"{number} of {len(kept)} plumes")

    yield from count(lambda one: one.synthetic, "Synthetic data: {}.")
    yield from count(
        lambda one: math.isnan(one.whole.mce), "No MCE: {}. Their ERs count, but they stay out of MCE and its fits."
    )
    yield from count(lambda one: one.flags, "Flagged, and kept: {}.")
    if grouping.by == "fire":
        yield from count(lambda one: not one.plume.label, "No label: {}. Those of one record are taken for one fire.")
    if grouping.by == "phase":
        for phase in _PHASES:
            yield from count(partial(_lacks, phase), f"No {phase} result: {{}}.")
    if any(one.method.reference != "CO" for one in kept):
        yield "A campaign's ERs are to CO, whatever the method's reference, and then have no combined uncertainty."


def _lacks(phase: str, summary: Summary) -> bool:
    return phase not in summary.portions or math.isnan(summary.portions[phase].mce)


def _unique_fires(plumes: Sequence[Sample], join_minutes: float) -> dict[str, list[Sample]]:
    by_fire: dict[str, dict[str, list[Sample]]] = defaultdict(lambda: defaultdict(list))
    for plume in sorted(plumes, key=lambda plume: plume.passes[0].plume.start):
        one = plume.passes[0]
        # Times with no date cannot be compared between records.
        by_fire[one.plume.label or one.record]["" if one.clock.kind == "dated" else one.record].append(plume)
    fires: dict[str, list[Sample]] = {}
    for fire, by_clock in by_fire.items():
        visits = [visit for passes in by_clock.values() for visit in _visits(passes, join_minutes * 60)]
        for number, visit in enumerate(visits, start=1):
            name = f"{fire}, visit {number}" if len(visits) > 1 else fire
            while name in fires:
                name += "′"
            fires[name] = visit
    return fires


def _visits(passes: Sequence[Sample], longest_gap: float) -> list[list[Sample]]:
    visits: list[list[Sample]] = []
    end = -math.inf
    for one in passes:
        plume = one.passes[0].plume
        if plume.start - end > longest_gap:
            visits.append([])
        visits[-1].append(one)
        end = max(end, plume.end)
    return visits
