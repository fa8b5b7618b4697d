"""Plumes sorted into groups, and what was left out of them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self, get_args

from smokelens.campaign.caveats import CODES, MIXED, Caveat, exclusion, is_mixed, lacking_species, shortfall
from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.instruments import Instruments, with_sampling
from smokelens.campaign.pooling import Pool, pool_samples
from smokelens.campaign.replicates import Replicate, sample_of
from smokelens.campaign.summary import Summary
from smokelens.errors import SmokeLensError
from smokelens.words import listing

GroupBy = Literal["all", "fire", "fuel", "phase", "label", "record"]
GROUP_BY: tuple[GroupBy, ...] = get_args(GroupBy)
# Fields, as a project keeps them
SETTINGS = {"by": "group_by", "then_by": "then_by", "max_age": "max_age", "join_minutes": "join_minutes"}
OVERALL = "All"
_MOST_SIDE_BY_SIDE = 24  # records; a table with more columns is not read, and is slow to make
_PHASES = ("flaming", "smoldering")
_NAMES: dict[GroupBy, Callable[[Summary], str]] = {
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
    then_by: GroupBy = "all"  # splits each group again, as fuels into their phases

    def __post_init__(self) -> None:
        for by in (self.by, self.then_by):
            if by not in GROUP_BY:
                raise SmokeLensError(f"Plumes cannot be grouped by “{by}”.", f"Give one of {', '.join(GROUP_BY)}.")
        if self.max_age is not None and not (isinstance(self.max_age, int | float) and 0 < self.max_age < math.inf):
            raise SmokeLensError(f"The age limit cannot be {self.max_age}.", "Give minutes above zero, such as 130.")
        if not (isinstance(self.join_minutes, int | float) and 0 <= self.join_minutes < math.inf):
            raise SmokeLensError(f"The gap between passes cannot be {self.join_minutes}.", "Give minutes, such as 30.")

    @property
    def levels(self) -> tuple[GroupBy, ...]:
        """What the plumes are split by: nothing, one thing or two."""
        return tuple(dict.fromkeys(by for by in (self.by, self.then_by) if by != "all"))

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], summaries: Sequence[Summary] = ()) -> Self:
        """Where the user has not chosen, `summaries` of several records go by their fuels, or else by record."""
        chosen = {name: settings[key] for name, key in SETTINGS.items() if settings.get(key) is not None}
        if "by" not in chosen and 1 < len({one.record for one in summaries}) <= _MOST_SIDE_BY_SIDE:
            fuels = {one.fuel for one in summaries}
            chosen["by"] = "fuel" if len(fuels) > 1 and all(fuels) else "record"
        return cls(**chosen)


class Campaign:
    """The plumes of a project under one grouping. `caveats` name those that are left out, or that pull a mean."""

    def __init__(self, summaries: Sequence[Summary], grouping: Grouping) -> None:
        self.grouping = grouping
        self._several_records = len({one.record for one in summaries}) > 1
        exclusions = [exclusion(one, grouping.max_age) for one in summaries]
        self.kept = [one for one, caveat in zip(summaries, exclusions, strict=True) if not caveat]
        self.plumes = [sample_of(self.name_of(one), [one]) for one in self.kept]
        self._left_out = list(filter(None, [*exclusions, *map(shortfall, self.kept)]))
        self.cautions = tuple(_cautions(self.kept, grouping))
        self._pool_notes = (*self._sentences(self._left_out), *self.cautions)

    def name_of(self, summary: Summary) -> str:
        return f"{summary.plume.name} of {summary.record}" if self._several_records else summary.plume.name

    def require_plumes(self) -> None:
        if not self.kept:
            remedy = "Pick or import plumes, accept them, or lift the age limit."
            raise SmokeLensError(" ".join(["There is no plume to average.", *self._pool_notes]), remedy)

    def require_groups(self) -> None:
        """Only a split by phase can leave plumes and no group."""
        self.require_plumes()
        if not self.groups:
            remedy = MIXED if any(map(is_mixed, self.kept)) else "Group them in another way."
            raise SmokeLensError("No plume has a flaming or a smoldering phase.", remedy)

    @property
    def pools(self) -> list[Pool]:
        """The whole campaign, then its groups; none if no plume is kept."""
        return [self.overall, *(self.groups if self.grouping.levels else ())] if self.kept else []

    @cached_property
    def caveats(self) -> list[Caveat]:
        caveats = [*self._left_out, *(caveat for pool in self.pools for caveat in _far_out(pool))]
        caveats += filter(None, (lacking_species(one, self.overall.names) for one in self.kept))
        for phase in _PHASES if "phase" in self.grouping.levels else ():
            message = f"Left out of “{phase}”: no such smoke with an MCE."
            lacking = (one for one in self.kept if _lacks(phase, one) and not is_mixed(one))
            caveats += [Caveat(one, "no_phase", message) for one in lacking]
        if "phase" in self.grouping.levels:
            caveats += [
                Caveat(one, "no_phase", f"Left out of both phases. {MIXED}") for one in self.kept if is_mixed(one)
            ]
        return sorted(caveats, key=lambda caveat: list(CODES).index(caveat.code))

    @property
    def notes(self) -> list[str]:
        """All that must be read with the campaign's numbers, with every plume named."""
        warnings = [f"{pool.name}: {pool.warning}" for pool in self.pools if pool.warning]
        return [*warnings, *self._sentences(self.caveats, most=len(self.caveats)), *self.cautions]

    def _sentences(self, caveats: Iterable[Caveat], most: int = 6) -> list[str]:
        names = defaultdict(list)
        for caveat in caveats:
            names[caveat.message].append(self.name_of(caveat.summary))
        return [f"{listing(some, most)}: {message}" for message, some in names.items()]

    @cached_property
    def instruments(self) -> Instruments:
        self.require_plumes()
        return Instruments(self.plumes)

    @cached_property
    def groups(self) -> list[Pool]:
        if not self.grouping.levels:
            return [self.overall] if self.kept else []
        return [pool_samples(", ".join(keys), samples, self._pool_notes) for keys, samples in self._members.items()]

    @property
    def group_keys(self) -> list[tuple[str, ...]]:
        """Each group's name at each level, such as ("peat", "flaming")."""
        return list(self._members) if self.grouping.levels else [(OVERALL,)] * len(self.groups)

    @cached_property
    def overall(self) -> Pool:
        """All plumes, or by fire all unique fires, each with the same weight."""
        self.require_plumes()
        if "fire" not in self.grouping.levels:
            return pool_samples(OVERALL, self.plumes, self._pool_notes)
        fires = self._split(self.plumes, "fire")
        samples = [sample_of(name, [one.passes[0] for one in plumes]) for name, plumes in fires.items()]
        return pool_samples(OVERALL, samples, self._pool_notes)

    @cached_property
    def _members(self) -> dict[tuple[str, ...], list[Replicate]]:
        members: dict[tuple[str, ...], list[Replicate]] = {(): self.plumes}
        for by in self.grouping.levels:
            members = {
                (*keys, name): part
                for keys, samples in members.items()
                for name, part in self._split(samples, by).items()
            }
        return members

    def _split(self, samples: Sequence[Replicate], by: GroupBy) -> dict[str, list[Replicate]]:
        if by == "fire":
            return _unique_fires(samples, self.grouping.join_minutes)
        members = defaultdict(list)
        for sample in samples:
            one = sample.passes[0]
            if by != "phase":
                members[_NAMES[by](one)].append(sample)
                continue
            for phase in _PHASES:
                if not _lacks(phase, one):
                    members[phase].append(sample_of(f"{sample.name}, {phase}", [one], phase))
        return dict(sorted(members.items()) if by == "phase" else members)


def overall_set(summaries: Sequence[Summary], grouping: Grouping) -> EmissionSet:
    """Return the campaign's means and SDs: over unique fires when grouped by fire, and otherwise over plumes."""
    overall = Campaign(summaries, grouping).overall
    return with_sampling(overall.mean, overall.samples)


def _far_out(pool: Pool) -> Iterator[Caveat]:
    for place in dict.fromkeys(place for one in pool.pulled for place in one.far_out):
        first, *others = (one for one in pool.pulled if place in one.far_out)
        more = dict.fromkeys(one.species for one in others if one.species != first.species)
        sample = pool.samples[place]
        whose = "its fire's" if len(sample.passes) > 1 else "its"
        text = (
            f"Far out in “{pool.name}”, and kept: {whose} {first.quantity} of {first.species} is "
            f"{first.far_out[place]:.4g} {first.unit}, and the median {first.median:.4g}."
        ) + (f" Likewise {listing(more)}." if more else "")
        for one in sample.passes:
            yield Caveat(one, "far_out", " ".join([text, *(f"{flag.title}." for flag in one.flags)]))


def _cautions(kept: Sequence[Summary], grouping: Grouping) -> Iterator[str]:
    def count(test: Callable[[Summary], object], text: str) -> Iterator[str]:
        if number := sum(bool(test(one)) for one in kept):
            yield text.format(f"{number} of {len(kept)} plumes")

    yield from count(lambda one: one.synthetic, "Synthetic data: {}.")
    yield from count(lambda one: one.flags, "Flagged, and kept: {}.")
    yield from count(lambda one: one.interval == "rough", "Only a rough ±, for want of smoke-free air: {}.")
    if "fire" in grouping.levels:
        yield from count(lambda one: not one.plume.label, "No label: {}. Those of one record are taken for one fire.")
    if len(methods := sorted({one.method.ef_method for one in kept})) > 1:
        yield f"The plumes' EFs come from different methods: {listing(methods)}."
    if any(one.method.reference != "CO" for one in kept):
        yield "A campaign's ERs are to CO, whatever the method's reference, and then have no combined uncertainty."


def _lacks(phase: str, summary: Summary) -> bool:
    return is_mixed(summary) or phase not in summary.portions or math.isnan(summary.portions[phase].mce)


def _unique_fires(plumes: Sequence[Replicate], join_minutes: float) -> dict[str, list[Replicate]]:
    by_fire: dict[str, dict[str, list[Replicate]]] = defaultdict(lambda: defaultdict(list))
    for plume in sorted(plumes, key=lambda plume: plume.passes[0].plume.start):
        one = plume.passes[0]
        # Times with no date cannot be compared between records.
        by_fire[one.plume.label or one.record]["" if one.clock.kind == "dated" else one.record].append(plume)
    fires: dict[str, list[Replicate]] = {}
    for fire, by_clock in by_fire.items():
        visits = [visit for passes in by_clock.values() for visit in _visits(passes, join_minutes * 60)]
        for number, visit in enumerate(visits, start=1):
            name = f"{fire} (visit {number})" if len(visits) > 1 else fire
            while name in fires:
                name += "′"
            fires[name] = visit
    return fires


def _visits(passes: Sequence[Replicate], longest_gap: float) -> list[list[Replicate]]:
    visits: list[list[Replicate]] = []
    end = -math.inf
    for one in passes:
        plume = one.passes[0].plume
        if plume.start - end > longest_gap:
            visits.append([])
        visits[-1].append(one)
        end = max(end, plume.end)
    return visits
