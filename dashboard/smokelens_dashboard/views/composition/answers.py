"""Answers about one set of emissions: a few words, a chart and a table."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from markupsafe import Markup

from smokelens import SmokeLensError
from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown
from smokelens.chemistry.budgets import carbon_budget, nitrogen_budget
from smokelens.chemistry.composition import mass_fractions, mean_molecule, volatility
from smokelens.chemistry.lumping import UNASSIGNED, Profile
from smokelens.exports.digits import percent, significant
from smokelens_dashboard.plots.style import Palette
from smokelens_dashboard.views.composition import charts
from smokelens_dashboard.views.questions import Answer, words
from smokelens_dashboard.widgets.markup import join, tag

CLASSES = {
    "species": "Top contributors",
    "family": "By family",
    "elements": "By elements",
    "carbon_number": "By carbon number",
}

_MOST_BARS = 15
_NMOG = "non-methane organic gases (NMOG)"
_NUMBERED = {"carbon_number": "Carbon atoms in the molecule", "unsaturation": "Degree of unsaturation"}
_HEADS = {
    "carbon_number": "carbon number",
    "h_to_c": "H:C",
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


def carbon(emissions: EmissionSet, oa_to_oc: float, colours: Palette) -> Answer:
    budget = carbon_budget(emissions, oa_to_oc)
    parts = budget.table["part"]
    kind = np.select(
        [parts.str.contains("unidentified"), parts.isin(["organic particles", "black carbon"])],
        ["unidentified", "particle"],
        "gas",
    )
    if math.isnan(budget.nmog_carbon):
        organics = join([f"Unidentified {_NMOG} need measured total carbon, with CH4."])
    else:
        held = f"The {_NMOG} hold {significant(budget.nmog_carbon)} {budget.unit}, of which "
        organics = join([held, _share(budget.identified_share), " is in identified compounds."])
    text = words("The measured carbon is ", amount(budget.total, budget.unit), ". ", organics, notes=budget.notes)
    chart = _bars(budget, budget.table.assign(name=parts, kind=kind), "Carbon", colours)
    return Answer(text, chart, _table(budget, "Carbon", "part"))


def nitrogen(emissions: EmissionSet, typed_fuel_nitrogen: float | None, colours: Palette) -> Answer:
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
        join([": ", _share(budget.reduced_share), " reduced and ", _share(budget.oxidised_share), " oxidised. "]),
        fuel,
        notes=budget.notes,
    )
    rows = budget.table.assign(name=budget.table["species"], kind=budget.table["state"])
    return Answer(text, _bars(budget, rows, "Nitrogen", colours), _table(budget, "Nitrogen", "species", "group"))


def classes(emissions: EmissionSet, by: str, colours: Palette) -> Answer:
    masses = mass_fractions(emissions)
    text = words(_all_organics(masses), _largest(masses, by), notes=masses.notes)
    return Answer(text, *_split(masses, by, "Mass", colours))


def unsaturation(emissions: EmissionSet, colours: Palette) -> Answer:
    masses = mass_fractions(emissions)
    text = words(
        _all_organics(masses),
        "The degree of unsaturation, (2C + N − H + 2)/2, counts rings and double bonds; the mean molecule has ",
        amount(mean_molecule(emissions).unsaturation),
        ".",
        notes=masses.notes,
    )
    return Answer(text, *_split(masses, "unsaturation", "Mass", colours))


def atomic_ratios(emissions: EmissionSet, colours: Palette) -> Answer:
    masses, mean = mass_fractions(emissions), mean_molecule(emissions)
    text = words(
        _all_organics(masses),
        join(["Their atoms give H:C ", amount(mean.h_to_c), " and O:C ", amount(mean.o_to_c)]),
        f", and the mean molecule has {significant(mean.carbon_number)} carbons and {significant(mean.molar_mass)} "
        "g/mol. A marker's area is its mass; point at one for its name.",
        notes=masses.notes,
    )
    table = _table(masses, "Mass", "species", "formula", "elements", "h_to_c", "o_to_c")
    return Answer(text, charts.van_krevelen(masses.table, masses.unit), table)


def volatility_bins(emissions: EmissionSet, colours: Palette) -> Answer:
    bins = volatility(emissions)
    _require_values(bins, "a volatility fit", "Load a file with hydrocarbons or oxygenated VOCs.")
    text = words(
        "Intermediate-volatility compounds (IVOCs, decades 3 to 6) are ",
        _share(bins.ivoc_share),
        f" of {significant(bins.total)} {bins.unit}, which covers {_covered(bins)} of the measured organic "
        "gases' mass. Every saturation concentration C0 is estimated from the formula (Li et al. 2016).",
        notes=bins.notes,
    )
    rows = bins.table.assign(name=bins.table["log_c0_bin"], kind=bins.table["volatility"])
    chart = charts.columns(rows, "log10 of C0 (µg/m³): more volatile to the right", f"Mass ({bins.unit})")
    return Answer(
        text, chart, _table(bins, "Mass", "log_c0_bin", "volatility", "o_to_c").astype({_HEADS["log_c0_bin"]: int})
    )


def impact(result: Breakdown, title: str, meaning: str, by: str, colours: Palette) -> Answer:
    _require_values(result, "the constant for this", "Add a table of your own constants.")
    estimates = f", and {percent(result.estimated_share)} of the sum rests on estimated constants"
    text = words(
        f"{title}, {meaning}, is ",
        amount(result.total, result.unit),
        f". It covers {_covered(result)} of the measured mass of {_NMOG}",
        estimates if "estimated" in result.table else "",
        ". ",
        _largest(result, by),
        notes=result.notes,
    )
    return Answer(text, *_split(result, by, title, colours))


def model_profile(profile: Profile, own_table: str, assignments: bool, colours: Palette) -> Answer:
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
    return Answer(
        text, _bars(profile, rows, "Mass", colours), table.rename(columns={"value": f"mass ({profile.unit})"})
    )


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


def _all_organics(masses: Breakdown) -> Markup:
    opening = f"All {len(masses.table)} identified {_NMOG} are shown, "
    return join([opening, amount(masses.total, masses.unit), " in all. "])


def _largest(result: Breakdown, by: str) -> str:
    first = (result if by == "species" else result.by(by)).top(1).iloc[0]
    name = f"C{first[by]:g}" if by == "carbon_number" else first[by]
    return f"The largest part is {name}, with {percent(first['share'])}."


def _split(result: Breakdown, by: str, title: str, colours: Palette) -> tuple[object, pd.DataFrame]:
    """Return the chart and the table of a sum over species, by class or by species."""
    table = result.table
    kind = np.where(table["estimated"], charts.ESTIMATED, charts.LISTED) if "estimated" in table else table["elements"]
    rows = table.assign(name=table[by], kind=kind).dropna(subset="value")
    if by in _NUMBERED:
        chart = charts.columns(rows, _NUMBERED[by], f"{title} ({result.unit})")
    else:
        chart = _bars(result, rows, title, colours)
    if by != "species":
        return chart, _table(result.by(by), title, by, "species_count", after=("coverage",))
    constants = [column for column in ("koh", "soap", "estimated", "source") if column in table]
    return chart, _table(result, title, "species", "formula", "family", after=constants)


def _bars(result: Breakdown, rows: pd.DataFrame, title: str, colours: Palette) -> object:
    """The smallest are drawn as one bar, so that the bars add up to the total."""
    order = rows.groupby("name")["value"].sum().sort_values(ascending=False).index
    rank = rows["name"].map({name: index for index, name in enumerate(order)})
    if len(order) > _MOST_BARS + 1:
        rows = rows.assign(name=rows["name"].where(rank < _MOST_BARS, f"{len(order) - _MOST_BARS} others"))
    return charts.ranked_bars(rows.iloc[np.argsort(rank)], f"{title} ({result.unit})", result.total, colours)


def _table(result: Breakdown, title: str, *columns: str, after: Sequence[str] = ()) -> pd.DataFrame:
    table = result.table[[*columns, "value", "share", *after]]
    table = table.assign(**{column: 100 * table[column] for column in ("share", "coverage") if column in table})
    if "estimated" in table:
        table["estimated"] = np.select([table["value"].isna(), table["estimated"]], ["no constant", "yes"], "no")
    return table.rename(columns=_HEADS | {"value": f"{title} ({result.unit})"})
