"""One HTML file that holds the methods, the tables and a figure for each plume, and asks for nothing else."""

import base64
import html
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from smokelens.campaign.summary import WHOLE, Summary
from smokelens.exports.analyses import analysis_tables
from smokelens.exports.contents import Contents
from smokelens.exports.digits import NO_VALUE, mce_with_uncertainty, percent, significant, with_uncertainty
from smokelens.exports.figures import figure_file
from smokelens.exports.methods import methods_paragraph, references
from smokelens.exports.tidy_tables import file_table, method_table, remarks_on, why_not
from smokelens.version import __version__

_LONGEST_UNWRAPPED = 32  # characters


@dataclass(frozen=True)
class _Table:
    heads: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def body(self) -> Markup:
        """Written here, since the template is slow over the half million cells of a large campaign."""
        return Markup("\n".join(f"<tr>{''.join(map(_cell_markup, row))}</tr>" for row in self.rows))


@lru_cache(maxsize=2**14)  # names, units and many numbers recur in every plume's table
def _cell_markup(text: str) -> str:
    opening = '<td class="long">' if len(text) > _LONGEST_UNWRAPPED else "<td>"
    return f"{opening}{html.escape(text)}</td>"


def report_html(contents: Contents) -> str:
    import jinja2

    source = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    methods, sections = methods_paragraph(contents.summaries), analysis_tables(contents)
    figures = contents.each_result(lambda result: figure_file(result, contents.species, "svg"))
    return environment.from_string(source).render(
        version=__version__,
        records=contents.analyzed,
        warnings=contents.warnings,
        methods=methods,
        references=references(" ".join([methods, *(one.note for one in sections)])),
        plumes=[_plume(summary, figure) for summary, figure in figures],
        sections=[(one, {name: _table(table) for name, table in one.tables.items()}) for one in sections],
        settings=_table(method_table(contents.summaries), digits=None),
        files=_table(file_table(contents.summaries)),
    )


def _plume(summary: Summary, figure: bytes) -> dict[str, Any]:
    whole = summary.whole
    factors = dict(zip(whole.labels, whole.column("ef").tolist(), strict=True))
    flaming = summary.portions.get("flaming")
    return {
        "summary": summary,
        "label": summary.plume.label or summary.fuel,
        "time": summary.clock.describe(summary.plume.span),
        "mce": mce_with_uncertainty(whole.mce, whole.mce_uncertainty)
        + (" (rough)" if summary.interval == "rough" else ""),
        "flaming": percent(flaming.carbon_share) if flaming else NO_VALUE,
        "factors": [significant(factors.get(name, math.nan)) for name in ("CO2", "CO")],
        "reason": why_not(summary),
        "figure": base64.b64encode(figure).decode("ascii"),
        "phases": _phases(summary),
        "species": _species(summary),
    }


def _phases(summary: Summary) -> _Table:
    rows = [
        (name, _cell(one.duration, None), percent(one.carbon_share), mce_with_uncertainty(one.mce, one.mce_uncertainty))
        for name, one in summary.portions.items()
        if one.duration > 0 or one.carbon_share > 0
    ]
    return _Table(("Portion", "Duration (s)", "Share of ΔCO2 + ΔCO", "MCE"), rows)


def _species(summary: Summary) -> _Table:
    table = summary.whole.species

    def with_errors(name: str) -> list[str]:
        return list(map(with_uncertainty, table[name].tolist(), table[f"{name}_uncertainty"].tolist()))

    columns = {
        "Species": table.index.tolist(),
        f"ER to {summary.method.reference}": with_errors("er"),
        "ER unit": table["er_unit"].tolist(),
        "EF": with_errors("ef"),
        "EF unit": table["ef_unit"].tolist(),
        **{
            f"EF, {name}": list(map(significant, portion.column("ef").tolist()))
            for name, portion in summary.portions.items()
            if name not in (WHOLE, "undefined") and np.isfinite(portion.column("ef")).any()
        },
        "Coverage": list(map(percent, table["coverage"].tolist())),
        "Remark": remarks_on(table),
    }
    return _Table(list(columns), list(zip(*columns.values(), strict=True)))


def _table(table: pd.DataFrame, digits: int | None = 4) -> _Table:
    rows = [[_cell(value, digits) for value in row] for row in table.to_numpy(dtype=object)]
    return _Table([str(title).replace("_", " ") for title in table.columns], rows)


def _cell(value: object, digits: int | None) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        exact = math.isfinite(value) and (digits is None or (value.is_integer() and abs(value) < 1e6))
        return f"{value:g}" if exact else significant(value, digits or 1)
    return NO_VALUE if value is None or value is pd.NA else str(value)
