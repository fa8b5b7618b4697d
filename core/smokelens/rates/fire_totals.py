"""A fire's total emissions from a few measured rates and its radiative power (Hayden et al. 2022, 3.5.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from smokelens.arrays import divide
from smokelens.errors import SmokeLensError

FLAMING_THRESHOLD = 500.0  # MW
DETECTION_LIMIT = 150.0  # MW, of GOES: the floor that gives an upper estimate
_PHASES = ("flaming", "smoldering")


@dataclass(frozen=True)
class MeasuredRate:
    """An emission rate from an aircraft or a satellite. Give its `time` (UTC), or the `frp` at that time."""

    species: str
    rate: float  # t/h
    time: datetime | None = None
    uncertainty: float = math.nan  # t/h
    frp: float = math.nan  # MW


@dataclass(frozen=True, eq=False)
class FireTotals:
    totals: pd.DataFrame  # species, tonnes, uncertainty, and coverage: the share of the energy with a ratio
    phases: pd.DataFrame  # species, phase, hours, energy [MWh], ratio [t/h/MW], n, tonnes, uncertainty
    series: pd.DataFrame  # time, hours, frp, detected, phase, species, rate [t/h]
    lacking: dict[str, str]  # by species: that its total leaves a phase out
    notes: tuple[str, ...]


def fire_totals(
    frp: pd.DataFrame, rates: Sequence[MeasuredRate], threshold: float = FLAMING_THRESHOLD, floor: float = 0.0
) -> FireTotals:
    """Return Σ (rate / FRP of the phase) × FRP × hours over a series with columns time (UTC) and frp [MW].

    FRP above `threshold` is flaming. Undetected periods inside the series burn at `floor` MW. A row lasts
    until the next, but only one median step before a gap or the end.
    The rates' uncertainties are taken as fully correlated, and FRP as exact.
    """
    if not (threshold > 0 and floor >= 0):
        raise SmokeLensError(
            "The FRP that divides the phases is not above zero, or that of undetected burning is negative.",
            "Correct it; Hayden et al. 2022 use 500 MW and 0 or 150 MW.",
        )
    if not rates:
        raise SmokeLensError("There is no emission rate.", "Compute one from transects or type one in t/h.")
    periods = _periods(frp)
    periods["frp"] = periods["frp"].where(periods["detected"], floor)
    periods["phase"] = np.where(periods["frp"] > threshold, *_PHASES)
    burning = periods[periods["frp"] > 0].assign(energy=periods["frp"] * periods["hours"])
    energies = burning.groupby("phase")[["hours", "energy"]].sum().reindex(_PHASES, fill_value=0)
    ratios = _ratios(periods, rates, threshold)
    phases = ratios.merge(energies.rename_axis("phase").reset_index(), on="phase")
    for column, per_megawatt in (("tonnes", "ratio"), ("uncertainty", "uncertainty")):
        phases[column] = (phases[per_megawatt] * phases["energy"]).where(phases["energy"] > 0, 0.0)
    series = periods.merge(ratios[["species", "phase", "ratio"]], on="phase")
    series["rate"] = (series.pop("ratio") * series["frp"]).where(series["frp"] > 0, 0.0)
    missing = phases[phases["tonnes"].isna()]
    lacking = {
        species: f"No {species} rate falls in the {phase} phase, so its total leaves that phase out."
        for species, phase in zip(missing["species"], missing["phase"], strict=True)
    }
    notes = []
    if undetected := periods["hours"][~periods["detected"]].sum():
        notes.append(f"No fire was detected for {undetected:.3g} h, which count at {floor:g} MW.")
    return FireTotals(_totals(phases), phases, series, lacking, tuple(notes))


def _periods(frp: pd.DataFrame) -> pd.DataFrame:
    """Return time, hours, frp and detected, with a row added for each gap."""
    rows = frp[["time", "frp"]].sort_values("time", ignore_index=True)
    if not (rows["frp"] > 0).any() or rows["time"].duplicated().any() or len(rows) < 2:
        raise SmokeLensError(
            "The FRP series has no detection, repeats a time, or is a single row.",
            "Give one row for each observation time, summed over the fire's hot spots.",
        )
    steps = (rows["time"].shift(-1) - rows["time"]).dt.total_seconds() / 3600
    interval = float(steps.median())
    rows["hours"] = steps.where(steps <= 1.5 * interval, interval)
    gaps = pd.DataFrame({"time": rows["time"] + pd.Timedelta(hours=interval), "frp": np.nan, "hours": steps - interval})
    periods = pd.concat([rows, gaps[steps > 1.5 * interval]]).sort_values("time", ignore_index=True)
    return periods.assign(detected=periods["frp"] > 0)


def _ratios(periods: pd.DataFrame, rates: Sequence[MeasuredRate], threshold: float) -> pd.DataFrame:
    """Return the mean rate / FRP of each species in each phase, NaN where it has no rate."""
    rows = []
    for species in dict.fromkeys(rate.species for rate in rates):
        powers = [(rate, _power_at(periods, rate)) for rate in rates if rate.species == species]
        for phase in _PHASES:
            ratios = [
                (rate.rate / power, rate.uncertainty / power)
                for rate, power in powers
                if (power > threshold) == (phase == "flaming")
            ]
            mean = np.mean(ratios, axis=0) if ratios else (math.nan, math.nan)
            rows.append((species, phase, len(ratios), *mean))
    return pd.DataFrame(rows, columns=["species", "phase", "n", "ratio", "uncertainty"])


def _power_at(periods: pd.DataFrame, rate: MeasuredRate) -> float:
    if not 0 <= rate.rate < math.inf:
        raise SmokeLensError(f"The {rate.species} rate is {rate.rate:g} t/h.", "Give zero or more.")
    if rate.frp > 0:
        return rate.frp
    if rate.time is not None:
        time = pd.to_datetime(rate.time, utc=True).tz_localize(None)
        elapsed = (time - periods["time"]).dt.total_seconds() / 3600
        current = periods[(elapsed >= 0) & (elapsed < periods["hours"]) & periods["detected"]]
        if len(current):
            return float(current["frp"].iloc[-1])
    raise SmokeLensError(
        f"The series has no FRP at the time of the {rate.species} rate of {rate.rate:g} t/h.",
        "Check that the time is in UTC, or type the FRP that goes with the rate.",
    )


def _totals(phases: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for species, group in phases.groupby("species", sort=False):
        known = group[group["ratio"].notna() & (group["energy"] > 0)]
        rows.append(
            (
                species,
                known["tonnes"].sum(min_count=1),
                known["uncertainty"].sum(skipna=False, min_count=1),
                float(divide(known["energy"].sum(), group["energy"].sum())),
            )
        )
    return pd.DataFrame(rows, columns=["species", "tonnes", "uncertainty", "coverage"])
