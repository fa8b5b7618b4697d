"""Results as ICARTT files: one for each flight or burn, with a row for each plume."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from smokelens.campaign.summary import Summary
from smokelens.exports.contents import SYNTHETIC, UNFINISHED, Contents, file_word
from smokelens.exports.icartt_format import Header, Variable, ascii_line, file_text
from smokelens.exports.methods import methods_paragraph
from smokelens.exports.tidy_tables import why_not
from smokelens.measurements.clock import EPOCH, Clock
from smokelens.plumes.analytes import PARTICLE_RATIO_UNIT
from smokelens.readers.timing.stamps import DAY
from smokelens.version import __version__

SOURCE = "Emission ratios and factors of smoke plumes by SmokeLens"
_LONGEST_STEM = 24  # with ER_ and _unc, the 31 characters that a name may have

Numbered = tuple[int, Summary]


def icartt_files(contents: Contents) -> dict[str, bytes]:
    """Return the files by their standard names."""
    files = {}
    taken: set[str] = set()
    for outcome in contents.analyzed:
        volumes = _volumes(outcome.summaries)
        place = _unique(file_word(ascii_line(outcome.entry.name)), taken, "-")
        for number, plumes in enumerate(volumes, start=1):
            header, midnight = _header(plumes, (number, len(volumes)))
            variables = [*_plume_variables(plumes, midnight), *_species_variables([one for _, one in plumes])]
            volume = f"_V{number}" if len(volumes) > 1 else ""
            files[f"SmokeLens_{place}_{header.day:%Y%m%d}_R0{volume}.ict"] = file_text(header, variables).encode()
    return files


def name_after(stem: str, name: str) -> str:
    """Return a standard name with the user's word in its data ID, since underscores may only part the fields."""
    return f"{file_word(ascii_line(stem))}-{name}"


def _volumes(summaries: Sequence[Summary]) -> list[list[Numbered]]:
    """Time only runs forwards in a file, so a plume that overlaps another goes to the next. Rejected ones give way."""
    volumes: list[list[Numbered]] = []
    numbered = sorted(enumerate(summaries, start=1), key=lambda pair: (not pair[1].plume.accepted, pair[1].plume.span))
    for number, summary in numbered:
        plume = summary.plume
        for volume in volumes:
            if not any(plume.overlaps(one.plume.span) or plume.start == one.plume.start for _, one in volume):
                volume.append((number, summary))
                break
        else:
            volumes.append([(number, summary)])
    return [sorted(volume, key=lambda pair: pair[1].plume.start) for volume in volumes]


def _header(plumes: Sequence[Numbered], volume: tuple[int, int]) -> tuple[Header, float]:
    """Return the header, and the midnight of its day on the record's clock."""
    first = plumes[0][1]
    clock, dated = first.clock, first.clock.kind == "dated"
    offset = (clock.utc_offset or 0.0) if dated else 0.0
    day = math.floor((first.plume.start - offset) / DAY) if dated else 0
    overlap = "Some plumes overlap in time, so this record's plumes are shared among several volumes."
    header = Header(
        source=f"{SOURCE} {__version__}{', from synthetic data' if first.synthetic else ''}",
        volume=volume,
        day=(EPOCH + timedelta(days=day)).date(),
        revised=datetime.now(UTC).date(),
        special_comments=[*_clock_warning(clock), *([overlap] if volume[1] > 1 else []), *map(_described, plumes)],
        keywords={
            "PLATFORM": f"Burn {first.record}" if first.kind == "burn" else first.record,
            "ASSOCIATED_DATA": "; ".join(
                f"{name} (SHA-256 {value})" if value else f"{name} ({UNFINISHED})"
                for name, value in first.checksums.items()
            ),
            "DATA_INFO": methods_paragraph([one for _, one in plumes]),
            "UNCERTAINTY": _uncertainty(plumes),
            "STIPULATIONS_ON_USE": SYNTHETIC if first.synthetic else "N/A",
            "OTHER_COMMENTS": "Rows with Accepted = 0 were rejected by the analyst. A species that was not detected "
            "is missing. Leave species marked as dropped or speciation only out of sums.",
            "R0": f"Written by SmokeLens {__version__}",
        },
    )
    return header, day * DAY + offset


def _uncertainty(plumes: Sequence[Numbered]) -> str:
    text = "Each _unc variable is half the 95 % interval, in the unit of its value."
    if rough := [str(number) for number, one in plumes if one.interval == "rough"]:
        text += f" It is only a rough guide for plume {', '.join(rough)}."
    if any(one.whole.species["mark"].any() for _, one in plumes):
        text += " The special comments name the species whose ratios may not be those of emission."
    return text


def _clock_warning(clock: Clock) -> list[str]:
    if clock.kind != "dated":
        count = "seconds from their first midnight" if clock.kind == "clock" else "their own elapsed seconds"
        return [f"THE DATA HAVE NO DATE. 1970-01-01 only fills its place, and times are {count}, not UTC."]
    if clock.utc_offset is None:
        return ["THE DATA STATE NO TIME ZONE. The date and times are those of their own clock, which may not be UTC."]
    return []


def _described(numbered: Numbered) -> str:
    number, summary = numbered
    plume = summary.plume
    parts = {
        "name": plume.name,
        "label": plume.label or summary.fuel,
        "flags": " ".join(flag.code for flag in summary.flags),
        "marked": ", ".join(f"{label} ({mark})" for label, mark in summary.whole.species["mark"].items() if mark),
        "reason": why_not(summary),
        "note": plume.note,
    }
    details = "; ".join(f"{key} = {text}" for key, text in parts.items() if text)
    return f"Plume {number}{'' if plume.accepted else ' (rejected)'}: {details}"


def _plume_variables(plumes: Sequence[Numbered], midnight: float) -> Iterator[Variable]:
    ones = [one for _, one in plumes]
    # Seconds since 1970 are only good to a microsecond.
    start, end = (np.array([one.plume.span for one in ones]) - midnight).round(6).T
    transition = (np.array([one.transition for one in ones], dtype=float) - midnight).round(6)
    flaming = [one.portions["flaming"].carbon_share if "flaming" in one.portions else np.nan for one in ones]
    always = {
        ("Time_Start", "seconds", "Start of the window"): start,
        ("Time_Stop", "seconds", "End of the window"): end,
        ("Time_Mid", "seconds", "Middle of the window"): (start + end) / 2,
        ("Plume", "none", "Number in the special comments"): [number for number, _ in plumes],
        ("Accepted", "none", "1 accepted; 0 rejected"): [one.plume.accepted for one in ones],
        ("Flags", "none", "Count of the flags in the special comments"): [len(one.flags) for one in ones],
        ("MCE", "none", "Modified combustion efficiency"): [one.whole.mce for one in ones],
        ("MCE_unc", "none", "Uncertainty of MCE"): [one.whole.mce_uncertainty for one in ones],
        ("Flaming_share", "none", "Flaming share of the excess CO2 and CO"): flaming,
    }
    where_known = {
        ("Transition", "seconds", "End of flaming"): transition,
        ("Latitude", "degrees_north", "Mean weighted by excess CO"): [one.place.latitude for one in ones],
        ("Longitude", "degrees_east", "Mean weighted by excess CO"): [one.place.longitude for one in ones],
        ("Altitude", "m", "Mean weighted by excess CO"): [one.place.altitude for one in ones],
        ("Distance", "km", "From the fire"): [one.place.distance for one in ones],
        ("Age", "minutes", "Physical age of the smoke"): [one.place.age for one in ones],
    }
    for (name, unit, description), column in (always | where_known).items():
        values = np.array(column, dtype=float)
        if (name, unit, description) in always or np.isfinite(values).any():
            yield Variable(name, unit, values, description=description)


def _species_variables(summaries: Sequence[Summary]) -> Iterator[Variable]:
    """The plumes of one record share their species."""
    species: pd.DataFrame = summaries[0].whole.species
    columns = ["er", "er_uncertainty", "ef", "ef_uncertainty"]
    numbers = np.array([one.whole.species[columns].to_numpy(dtype=float) for one in summaries])
    reference, taken = summaries[0].method.reference, set[str]()
    for row, (label, unit, ef_unit, use) in enumerate(species[["er_unit", "ef_unit", "use"]].itertuples()):
        stem = _unique(re.sub("[^A-Za-z0-9]+", "_", ascii_line(label)).strip("_"), taken, "_", _LONGEST_STEM)
        unit = "ug sm-3/ppm" if unit == PARTICLE_RATIO_UNIT else ascii_line(unit)
        ef_unit = ascii_line(ef_unit)
        name = label if use == "counted" else f"{label} ({use})"
        er, er_error, ef, ef_error = numbers[:, row].T
        yield Variable(f"ER_{stem}", unit, er, description=f"Emission ratio of {name} to {reference}")
        yield Variable(f"ER_{stem}_unc", unit, er_error, description=f"Uncertainty of ER_{stem}")
        yield Variable(f"EF_{stem}", ef_unit, ef, description=f"Emission factor of {name} per dry fuel")
        yield Variable(f"EF_{stem}_unc", ef_unit, ef_error, description=f"Uncertainty of EF_{stem}")


def _unique(word: str, taken: set[str], joiner: str, longest: int = 60) -> str:
    """Return the word, cut short and numbered where needed, and note it as taken."""
    endings = ("", *(f"{joiner}{number}" for number in range(2, len(taken) + 3)))
    words = (word[: longest - len(ending)] + ending for ending in endings)
    free = next(one for one in words if one.lower() not in taken)
    taken.add(free.lower())
    return free
