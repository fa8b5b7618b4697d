"""Which plumes a campaign's numbers leave out, and why."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from smokelens.campaign.replicates import Replicate
from smokelens.campaign.summary import Summary
from smokelens.words import listing

# Each code, as it reads after a count of plumes. Caveats are listed in this order.
CODES = {
    "far_out": "far out",
    "no_result": "with no result",
    "no_ef": "with no EFs",
    "no_mce": "with no MCE",
    "rejected": "rejected",
    "too_old": "too old",
    "no_age": "with no age",
    "no_phase": "lacking a phase",
    "no_value": "lacking a species",
}
MIXED = (
    "Its smoke is taken as mixed, with no samples of either phase. The phase rule “threshold”, in the Method tab, "
    "splits it sample by sample."
)
_NOT_MEASURED = "not measured"


@dataclass(frozen=True, eq=False)
class Caveat:
    summary: Summary
    code: str  # one of CODES
    message: str


def exclusion(summary: Summary, max_age: float | None) -> Caveat | None:
    """Return why a plume is left out altogether, if it is."""
    if not summary.plume.accepted:
        return Caveat(summary, "rejected", "Left out as rejected.")
    if np.isnan([summary.whole.column("er_to_co"), summary.whole.column("ef")]).all():
        return Caveat(summary, "no_result", f"Left out, with no result. {summary.reason}")
    if max_age is not None and math.isnan(summary.place.age):
        return Caveat(summary, "no_age", "Left out, with no age to set against the limit.")
    if max_age is not None and summary.place.age > max_age:
        return Caveat(summary, "too_old", f"Left out as older than {max_age:g} min.")
    return None


def shortfall(summary: Summary) -> Caveat | None:
    """Return why a plume that is kept adds no MCE or no EFs, if so."""
    has_factors = np.isfinite(summary.whole.column("ef")).any()
    if math.isnan(summary.whole.mce):
        lost = "the MCE and the fits" if has_factors else "the MCE, the EFs and the fits"
        return Caveat(summary, "no_mce", f"Left out of {lost}; the ERs count. {summary.reason}")
    if not has_factors:
        return Caveat(summary, "no_ef", f"Left out of the EFs and the fits; the ERs count. {summary.ef_reason}")
    return None


def is_mixed(summary: Summary) -> bool:
    """Return whether a plume's phases are only shares, with no ratios of their own."""
    return summary.phase_rule == "end-members"


def lacking_species(summary: Summary, species: Sequence[str]) -> Caveat | None:
    """Return which of the campaign's species have no value in a plume, if any."""
    statuses = _statuses(summary)
    lacking = [(name, why) for name in species if (why := statuses.get(name, _NOT_MEASURED))]
    return Caveat(summary, "no_value", f"No value for {_by_reason(lacking)}.") if lacking else None


def not_drawn(samples: Sequence[Replicate], species: str, x: Iterable[float], y: Iterable[float], x_name: str) -> str:
    """Return a sentence that names the samples that a plot of one species against `x_name` lacks."""

    def why(sample: Replicate) -> str:
        status = _statuses(sample.passes[0]).get(species, _NOT_MEASURED) if sample.passes else "no value"
        return status or "no EFs"

    lacking = [
        (sample.name, f"no {x_name}" if math.isnan(across) else why(sample))
        for sample, across, up in zip(samples, x, y, strict=True)
        if math.isnan(across + up)
    ]
    return f"Not drawn: {_by_reason(lacking)}." if lacking else ""


def _statuses(summary: Summary) -> dict[str, str]:
    """Return why each species has no value, or nothing for one that has."""
    rows = zip(*map(summary.whole.column, ("status", "name", "use")), strict=True)
    return {name: status for status, name, use in sorted(rows, reverse=True) if use != "dropped"}


def _by_reason(lacking: Iterable[tuple[str, str]]) -> str:
    names = defaultdict(list)
    for name, why in lacking:
        names[why].append(name)
    return "; ".join(f"{listing(some)} ({why})" for why, some in names.items())
