"""Records, results and campaigns as JSON-ready dictionaries. None stands for no value."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from smokelens.campaign.emissions import EmissionSet
from smokelens.campaign.fits import mce_fits
from smokelens.campaign.group_tables import species_statistics
from smokelens.campaign.groups import Campaign
from smokelens.campaign.pooling import Pool, spread
from smokelens.campaign.summary import WHOLE, PortionSummary, Summary
from smokelens.exports.tidy_tables import file_table
from smokelens.measurements.record import Record
from smokelens.version import __version__

_SPECIES_FIELDS = [
    *("er", "er_unit", "er_uncertainty", "ef", "ef_unit", "ef_uncertainty", "coverage", "status", "use", "column"),
    *("ef_carbon_balance", "ef_duct", "mark", "emitted", "emitted_per_min", "emitted_per_mj"),
]
_STATISTICS = ("n", "mean", "median", "SD", "uncertainty", "unit")
_FIT_FIELDS = ["n", "slope", "slope_error", "intercept", "r_squared", "p"]


def record_document(record: Record, notes: Sequence[str] = ()) -> dict[str, Any]:
    clock = record.clock
    return {
        "name": record.name,
        "kind": record.kind,
        "synthetic": record.synthetic,
        "start": clock.stamp(clock.first),
        "end": clock.stamp(clock.last),
        "utc_offset_hours": None if clock.utc_offset is None else clock.utc_offset / 3600,
        "files": [
            {
                "name": one.name,
                "format": one.format,
                "rows": len(one.time),
                "time": one.time_column,
                "sha256": one.checksum,
            }
            for one in record.tables
        ],
        "notes": [*record.notes, *notes],
        "choices": [asdict(choice) for table in record.tables for choice in table.choices],
        "channels": _rows(record.columns()),
        "primary": {"CO": record.co and record.co.key, "CO2": record.co2 and record.co2.key},
    }


def results_document(summaries: Sequence[Summary], notes: Sequence[str], errors: Sequence[str]) -> dict[str, Any]:
    return {
        "smokelens_version": __version__,
        "files": _rows(file_table(summaries).rename(columns={"file": "name"})),
        "notes": list(notes),
        "errors": list(errors),
        "plumes": [_plume(one) for one in summaries],
    }


def campaign_document(campaign: Campaign, notes: Sequence[str], compared: EmissionSet | None) -> dict[str, Any]:
    """Return the keys "groups" and "campaign", which are added to those of the results."""
    whole: dict[str, Any] = {"grouping": asdict(campaign.grouping), "notes": list(notes)}
    whole["remarks"] = [
        {"record": one.summary.record, "name": one.summary.plume.name, "code": one.code, "message": one.message}
        for one in campaign.caveats
    ]
    if compared:
        whole["compared_with"] = {"name": compared.name, "citation": compared.citation, "mce": _plain(compared.mce)}
    if campaign.pools:
        overall = campaign.pools[0]
        fits = mce_fits(overall)[_FIT_FIELDS]
        whole |= _group(overall, compared)
        whole["ef_against_mce"] = dict(zip(fits.index, _rows(fits), strict=True))
    return {"groups": [_group(pool, compared) for pool in campaign.groups], "campaign": whole}


def _group(pool: Pool, compared: EmissionSet | None) -> dict[str, Any]:
    statistics = (*_STATISTICS, "literature", "literature SD") if compared else _STATISTICS

    def numbers(row: dict[str, Any], quantity: str) -> dict[str, Any]:
        found = {name.lower().replace(" ", "_"): row[f"{quantity} {name}"] for name in statistics}
        return found | {"far_out": quantity in row["warning"]}

    return {
        "name": pool.name,
        "plumes": [{"record": one.record, "name": one.plume.name} for one in pool.passes],
        "samples": len(pool.samples),
        "mce": _rows(spread(pool.mce))[0],
        "species": {
            row["species"]: {
                "formula": row["formula"],
                "use": row["use"],
                "er": numbers(row, "ER"),
                "ef": numbers(row, "EF"),
            }
            for row in _rows(species_statistics(pool, compared))
        },
    }


def _plume(summary: Summary) -> dict[str, Any]:
    plume, clock = summary.plume, summary.clock
    reasons = {"no_mce": summary.reason, "no_factors": summary.ef_reason}
    method = summary.method
    in_force = {
        "background": method.background_for(plume, summary.kind),
        "phase_rule": summary.phase_rule,
    }
    return {
        "name": plume.name,
        "record": summary.record,
        "synthetic": summary.synthetic,
        "label": plume.label,
        "note": plume.note,
        "accepted": plume.accepted,
        "start": clock.stamp(plume.start),
        "end": clock.stamp(plume.end),
        "backgrounds": [[clock.stamp(start), clock.stamp(end)] for start, end in summary.backgrounds],
        "interval": summary.interval or None,
        "transition": None if summary.transition is None else clock.stamp(summary.transition),
        "reason": summary.reason or None,
        "ce": _plain(summary.ce),
        "smoldering_share": _plain(summary.smoldering_share),
        "carbon_recovered": _plain(summary.carbon_recovered),
        "optics": {one.name: {"value": one.value, "uncertainty": _plain(one.uncertainty)} for one in summary.optics},
        "place": {name: _plain(value) for name, value in asdict(summary.place).items()},
        "flags": [{"code": code, "message": reason} for code, reason in reasons.items() if reason]
        + [{"code": flag.code, "message": flag.message} for flag in summary.flags],
        "notes": list(summary.notes),
        "method": asdict(method) | in_force,
        **_portion(summary.whole),
        "phases": {name: _portion(portion) for name, portion in summary.portions.items() if name != WHOLE},
    }


def _portion(portion: PortionSummary) -> dict[str, Any]:
    numbers = {name: _plain(getattr(portion, name)) for name in ("mce", "mce_uncertainty", "duration", "carbon_share")}
    rows = _rows(portion.species[_SPECIES_FIELDS])
    return numbers | {"species": dict(zip(portion.species.index, rows, strict=True))}


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{str(name): _plain(value) for name, value in row.items()} for row in table.to_dict("records")]


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
