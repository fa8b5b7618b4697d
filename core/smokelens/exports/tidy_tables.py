"""Results as tidy tables, and tables as CSV that a spreadsheet will not run."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from smokelens.campaign.summary import WHOLE, Summary
from smokelens.version import __version__

FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_INTERNAL = ["name", "phase", "er_to_co", "integral"]
_LAST = ["mark", "emitted", "emitted_per_min", "emitted_per_mj"]  # so that the columns of 0.1.0 keep their places
_PLUMES_AT_ONCE = 10
METHOD_UNITS = {
    **dict.fromkeys(("background_seconds", "before_seconds", "phase_hold"), "s"),
    **dict.fromkeys(("fuel_carbon", "moisture"), "kg per kg of dry fuel"),
    "co_factor": "g/kg",
    "phase_threshold": "MCE",
    "temperature": "K",
    "pressure": "hPa",
}


def why_not(summary: Summary) -> str:
    """Return the reasons for a missing MCE and for missing EFs."""
    return " ".join(filter(None, (summary.reason, summary.ef_reason)))


def remarks_on(species: pd.DataFrame) -> list[str]:
    """Return, for each row of a species table, why it has no number, its mark, and whether it counts in sums."""
    uses = ["" if use == "counted" else use for use in species["use"].tolist()]
    rows = zip(species["status"].tolist(), species["mark"].tolist(), uses, strict=True)
    return [", ".join(filter(None, words)) for words in rows]


def identity(summary: Summary) -> dict[str, Any]:
    """Return the columns that say which plume a row belongs to."""
    plume = summary.plume
    return {
        "record": summary.record,
        "plume": plume.name,
        "label": plume.label or summary.fuel,
        "start": summary.clock.stamp(plume.start),
        "end": summary.clock.stamp(plume.end),
        "accepted": plume.accepted,
    }


def provenance(summary: Summary) -> dict[str, Any]:
    return {
        "synthetic": summary.synthetic,
        "smokelens_version": __version__,
        "sha256": " ".join(dict.fromkeys(summary.checksums.values())),
    }


def plume_table(summaries: Sequence[Summary]) -> pd.DataFrame:
    """Return a row for each plume. Uncertainties are half the 95 % interval, unless `interval` says rough."""
    return pd.DataFrame(
        identity(one)
        | {
            "duration_s": one.plume.end - one.plume.start,
            "mce": one.whole.mce,
            "mce_uncertainty": one.whole.mce_uncertainty,
            "ce": one.ce,
            "transition": None if one.transition is None else one.clock.stamp(one.transition),
            "flaming_carbon_share": one.portions["flaming"].carbon_share if "flaming" in one.portions else None,
            "smoldering_share_by_end_members": one.smoldering_share,
            "carbon_recovered": one.carbon_recovered,
            "latitude_deg": one.place.latitude,
            "longitude_deg": one.place.longitude,
            "altitude_m": one.place.altitude,
            "distance_km": one.place.distance,
            "age_min": one.place.age,
            "flags": " ".join(flag.code for flag in one.flags),
            "reason": why_not(one),
            "note": one.plume.note,
            "basis": " ".join(one.notes),
        }
        | provenance(one)
        | {"interval": one.interval, "phase_rule": one.phase_rule}
        | {optical.name: optical.value for optical in one.optics}
        for one in summaries
    )


def tidy_table(summaries: Sequence[Summary]) -> pd.DataFrame:
    """Return a row for each plume, portion (whole, then the phases) and species."""
    heads, bodies = [], []
    for one in summaries:
        for name, portion in one.portions.items():
            if name == WHOLE or portion.duration > 0:
                numbers = {
                    "duration_s": portion.duration,
                    "mce": portion.mce,
                    "mce_uncertainty": portion.mce_uncertainty,
                }
                heads.append(identity(one) | {"portion": name} | numbers | _trailer(one))
                bodies.append(portion.species if len(portion.species) else portion.species.reindex([""]))
    if not heads:
        return pd.DataFrame()
    head = pd.DataFrame(heads)
    head = head.loc[head.index.repeat([len(body) for body in bodies])].reset_index(drop=True)
    body = pd.concat(bodies).drop(columns=_INTERNAL).reset_index()
    trailer = list(_trailer(summaries[0]))
    table = pd.concat([head.drop(columns=trailer), body, head[trailer]], axis="columns")
    return table[[name for name in table if name not in _LAST] + _LAST]


def _trailer(summary: Summary) -> dict[str, Any]:
    method = summary.method
    return {
        "reference": method.reference,
        "background": method.background_for(summary.plume, summary.kind),
        "ef_method": method.ef_method,
        "fuel_carbon": method.fuel_carbon,
        "flags": " ".join(flag.code for flag in summary.flags),
        "reason": why_not(summary),
        "note": summary.plume.note,
        **provenance(summary),
        "interval": summary.interval,
    }


def file_table(summaries: Sequence[Summary]) -> pd.DataFrame:
    """Return a row for each data file."""
    rows = ((one.record, name, value, one.synthetic) for one in summaries for name, value in one.checksums.items())
    return pd.DataFrame(list(dict.fromkeys(rows)), columns=["record", "file", "sha256", "synthetic"])


def method_table(summaries: Sequence[Summary]) -> pd.DataFrame:
    """Return a row for each record and setting. A plume may have a background mode of its own."""
    rows = []
    for record, one in {one.record: one for one in summaries}.items():
        method = one.method
        modes = (method.background_for(other.plume, one.kind) for other in summaries if other.record == record)
        rules = (other.phase_rule for other in summaries if other.record == record and other.phase_rule)
        in_force = asdict(method) | {
            "background": ", ".join(dict.fromkeys(modes)),
            "phase_rule": ", ".join(dict.fromkeys(rules)),
            "carbon": ", ".join(method.carbon or ["all measured"]),
        }
        rows += [(record, name, value, METHOD_UNITS.get(name, "")) for name, value in in_force.items()]
    return pd.DataFrame(rows, columns=["record", "setting", "value", "unit"])


def tidy_csv(summaries: Sequence[Summary]) -> bytes:
    """Return the tidy table as a file. It is made a few plumes at a time, as it can have 200,000 rows."""
    parts = []
    for start in range(0, len(summaries), _PLUMES_AT_ONCE):
        text = csv_text(tidy_table(summaries[start : start + _PLUMES_AT_ONCE]))
        # Excel needs the mark to read UTF-8.
        parts.append(text.partition("\n")[2].encode("utf-8") if start else text.encode("utf-8-sig"))
    return b"".join(parts)


def as_text_cell(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and FORMULA_START.match(cell) else cell


def csv_text(table: pd.DataFrame) -> str:
    safe = table.copy()
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, table.iloc[:, position].map(as_text_cell).to_numpy())
    safe.columns = pd.Index([as_text_cell(column) for column in table.columns])
    return safe.to_csv(index=False, lineterminator="\n")
