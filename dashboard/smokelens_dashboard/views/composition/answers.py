"""Answers about one set of emissions: a few words, a chart and a table."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown
from smokelens.chemistry.budgets import CarbonBudget, nitrogen_budget
from smokelens.chemistry.composition import volatility
from smokelens.chemistry.inventory import NOT_ORGANIC
from smokelens.chemistry.lumping import UNASSIGNED, Profile
from smokelens.exports.charts import Chart
from smokelens.exports.digits import percent, significant
from smokelens.words import NEARLY_ALL
from smokelens_dashboard.views.analysis.analysis_page import Answer, words
from smokelens_dashboard.views.composition import charts
from smokelens_dashboard.widgets.markup import join, tag

_MOST_BARS = 15
_NMOG = "non-methane organic gases (NMOG)"
_NUMBERED = {"carbon_number": "Carbon atoms in the molecule", "unsaturation": "Degree of unsaturation"}
HEADS = {
    "carbon_number": "carbon number",
    "mechanism_species": "mechanism species",
    "with_high_cartridges": "with the cartridges' high estimate",
    "o_to_c": "O:C",
    "log_c0_bin": "log10 C0 (µg/m³)",
    "species_count": "species count",
    "koh": "kOH (cm³ molecule⁻¹ s⁻¹)",
    "soap": "SOAP (toluene = 100)",
    "source": "source of the constant",
    "share": "share (%)",
    "coverage": "mass covered (%)",
}
_PROFILE_HEADS = {"share": "mass_fraction", "molar_mass": "molar_mass (g/mol)"}


def amount(value: float, unit: str = "") -> Markup:
    return tag("b", f"{significant(value)} {unit}".strip())


def carbon(budget: CarbonBudget) -> Answer:
    parts, ranged = budget.table["part"], "with_high_cartridges" in budget.table
    kind = np.select(
        [parts.str.contains("unidentified"), parts.isin(["organic particles", "black carbon"])],
        ["unidentified", "particle"],
        "gas",
    )
    if math.isnan(budget.nmog_carbon):
        organics = join([f"Unidentified {_NMOG} need measured total carbon, with CH4."])
    else:
        held = f"The {_NMOG} hold {significant(budget.nmog_carbon)} {budget.unit}, of which "
        top = f" to {percent(budget.identified_share_high)}, over the cartridges' range," if ranged else ""
        organics = join([held, _share(budget.identified_share), top, " is identified."])
    text = words("The measured carbon is ", amount(budget.total, budget.unit), ". ", organics, notes=budget.notes)
    chart = _bars(budget, budget.table.assign(name=parts, kind=kind), "Carbon")
    return Answer(text, chart, _table(budget, "Carbon", "part", after=["with_high_cartridges"] if ranged else []))


def nitrogen(emissions: EmissionSet, typed_fuel_nitrogen: float | None) -> Answer:
    typed = typed_fuel_nitrogen if math.isnan(emissions.fuel_nitrogen) else None
    budget = nitrogen_budget(emissions, typed)
    content = typed or emissions.fuel_nitrogen
    if math.isnan(budget.fuel_share):
        lacking = "type the fuel's content above." if math.isnan(content) else "choose smoke that has EFs."
        fuel = join(["For its share of the fuel's nitrogen, ", lacking])
    else:
        origin = f" of the fuel's nitrogen, which is {100 * content:.3g} % of its dry mass."
        fuel = join(["That is ", _share(budget.fuel_share), origin])
    text = words(
        "The measured reactive nitrogen (all but N2 and N2O) is ",
        amount(budget.total, budget.unit),
        join([": ", _share(budget.reduced_share), " reduced and ", _share(budget.oxidized_share), " oxidised. "]),
        f"It covers at most {_covered(budget)} of the source's own total. " if budget.coverage < 1 else "",
        fuel,
        notes=budget.notes,
    )
    rows = budget.table.assign(name=budget.table["species"], kind=budget.table["state"])
    return Answer(text, _bars(budget, rows, "Nitrogen"), _table(budget, "Nitrogen", "species", "group"))


def classes(amounts: Breakdown, by: str, color: str, title: str) -> Answer:
    text = words(
        f"The {_NMOG}, {len(amounts.table)} species, add up to ",
        amount(amounts.total, amounts.unit),
        f". The identified gases cover {_covered(amounts)} of the measured mass. " if amounts.coverage < 1 else ". ",
        _largest(amounts, by),
        notes=amounts.notes,
    )
    return Answer(text, *_split(amounts, by, title, color))


def volatility_bins(emissions: EmissionSet) -> Answer:
    bins = volatility(emissions)
    _require_values(bins, "a volatility fit", "Load a file with hydrocarbons or oxygenated VOCs.")
    shares, unplaced = bins.shares, bins.shares["no formula"]
    text = words(
        "Of the measured organic gases' mass, ",
        _share(shares.get("IVOC", 0)),
        " is of intermediate volatility (IVOCs, decades 3 to 6) and ",
        _share(shares.get("SVOC", 0) + shares.get("LVOC", 0)),
        " is known to be less volatile. ",
        join(["Another ", _share(unplaced), " is mixtures with no formula, named below, that may be either. "])
        if unplaced > 1 - NEARLY_ALL
        else "",
        f"The decades hold {significant(bins.total)} {bins.unit}, which covers {_covered(bins)}. Every saturation "
        "concentration C0 is estimated from the formula (Li et al. 2016).",
        notes=bins.notes,
    )
    rows = bins.table.assign(name=bins.table["log_c0_bin"], kind=bins.table["volatility"])
    aside = ("no formula", bins.total * unplaced / bins.coverage) if unplaced > 1 - NEARLY_ALL else None
    chart = charts.columns(rows, "log10 of C0 (µg/m³): more volatile to the right", f"Mass ({bins.unit})", aside)
    return Answer(
        text, chart, _table(bins, "Mass", "log_c0_bin", "volatility", "o_to_c").astype({HEADS["log_c0_bin"]: int})
    )


def impact(result: Breakdown, title: str, meaning: str, by: str) -> Answer:
    _require_values(result, "the constant for this", "Add a table of your own constants.")
    organic = result.table[result.table["family"] != NOT_ORGANIC]
    estimates = f", and {percent(result.estimated_share)} of the sum rests on estimated constants"
    text = words(
        f"{title}, {meaning}, is ",
        amount(result.total, result.unit),
        f". It covers {_covered(result)} of the measured mass of {_NMOG}",
        estimates if "estimated" in result.table else "",
        ". ",
        f"The organic gases give {percent(organic['share'].sum())}. " if len(organic) < len(result.table) else "",
        _largest(result, by),
        notes=result.notes,
    )
    return Answer(text, *_split(result, by, title))


def model_profile(profile: Profile, own_table: str, assignments: bool) -> Answer:
    rules = "SAPRC-07 species by rules on family and kOH, which are not the mechanism's official assignments"
    text = words(
        amount(profile.total, profile.unit),
        f" of identified organic gas, lumped to {f'the species of {own_table}' if own_table else rules}. That places ",
        tag("b", _covered(profile)),
        " of the mass. A model multiplies its grams of organic gas by moles_per_gram.",
        notes=profile.notes,
    )
    names = profile.table["mechanism_species"]
    rows = profile.table.assign(name=names, kind=np.where(names == UNASSIGNED, UNASSIGNED, "assigned"))
    table = profile.assignments if assignments else _profile_table(profile)
    return Answer(text, _bars(profile, rows, "Mass"), table.rename(columns={"value": f"mass ({profile.unit})"}))


def _profile_table(profile: Profile) -> pd.DataFrame:
    table = profile.table[["mechanism_species", "share", "moles_per_gram", "molar_mass", "value"]]
    return table.rename(columns=_PROFILE_HEADS | {"value": f"mass ({profile.unit})"})


def _share(share: float) -> Markup:
    return tag("b", percent(share))


def _covered(result: Breakdown) -> str:
    """Rounding must not claim all of the mass."""
    return "over 99 %" if 0.99 < result.coverage < 1 - 1e-9 else percent(result.coverage)


def _require_values(result: Breakdown, what: str, remedy: str) -> None:
    if math.isnan(result.total):
        raise SmokeLensError(" ".join([f"No measured organic gas has {what}.", *result.notes]), remedy)


def _largest(result: Breakdown, by: str) -> str:
    first = (result if by == "species" else result.by(by)).top(1).iloc[0]
    name = f"{HEADS.get(by, by)} {first[by]:g}" if by in _NUMBERED else first[by]
    return f"The largest part is {name}, with {percent(first['share'])}."


def _split(result: Breakdown, by: str, title: str, color: str = "elements") -> tuple[Chart, pd.DataFrame]:
    """Return the chart and the table of a sum over species, by class or by species."""
    table = result.table
    kind = np.where(table["estimated"], charts.ESTIMATED, charts.LISTED) if "estimated" in table else table[color]
    rows = table.assign(name=table[by], kind=kind).dropna(subset="value")
    if by in _NUMBERED:
        chart = charts.columns(rows, _NUMBERED[by], f"{title} ({result.unit})")
    else:
        chart = _bars(result, rows, title)
    if "estimated" not in table:
        chart = replace(chart, caption=f"Colour is {HEADS.get(color, color)}.")
    if by != "species":
        return chart, _table(result.by(by), title, by, "species_count", after=("coverage",))
    constants = [column for column in ("koh", "soap", "estimated", "source") if column in table]
    return chart, _table(result, title, "species", "formula", "family", after=constants)


def _bars(result: Breakdown, rows: pd.DataFrame, title: str) -> Chart:
    """The smallest are drawn as one bar, so that the bars add up to the total."""
    order = rows.groupby("name")["value"].sum().sort_values(ascending=False).index
    rank = rows["name"].map({name: index for index, name in enumerate(order)})
    if len(order) > _MOST_BARS + 1:
        rows = rows.assign(name=rows["name"].where(rank < _MOST_BARS, f"{len(order) - _MOST_BARS} others"))
    return charts.ranked_bars(rows.iloc[np.argsort(rank, kind="stable")], f"{title} ({result.unit})", result.total)


def _table(result: Breakdown, title: str, *columns: str, after: Sequence[str] = ()) -> pd.DataFrame:
    table = result.table[[*columns, "value", "share", *after]]
    table = table.assign(**{column: 100 * table[column] for column in ("share", "coverage") if column in table})
    if "estimated" in table:
        table["estimated"] = np.select([table["value"].isna(), table["estimated"]], ["no constant", "yes"], "no")
    return table.rename(columns=HEADS | {"value": f"{title} ({result.unit})"})
