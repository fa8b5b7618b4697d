"""A campaign's tables, with the unit in each heading or in a column."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from smokelens.campaign.emissions import MASS_UNITS, EmissionSet, Quantity, match_sets, shown_unit
from smokelens.campaign.fits import ORGANIC_TOTAL, mce_fits, unit_of
from smokelens.campaign.groups import Campaign, Grouping
from smokelens.campaign.pooling import Pool, spread
from smokelens.campaign.summary import Summary
from smokelens.measurements.species import Species
from smokelens.plumes.regression import fit_lines
from smokelens.plumes.uncertainty.noise import Z95
from smokelens.words import counted

UNCERTAINTY_NOTE = (
    "Uncertainty (unc.) is 1σ: the standard error in quadrature with the columns' stated accuracies "
    "(Hayden et al. 2022). n counts the samples with a value."
)
GROUP_COLUMNS = ("mean", "SD", "uncertainty", "n")  # of each group in `side_by_side`, after quantity and unit
_HEADINGS = {"n": "n", "mean": "mean", "median": "median", "sd": "SD", "uncertainty": "uncertainty"}


def campaign_tables(
    summaries: Sequence[Summary], grouping: Grouping, compared: EmissionSet | None = None
) -> dict[str, pd.DataFrame]:
    """Return the tables by title. With no plume to average there are only the notes."""
    campaign = Campaign(summaries, grouping)
    cited = [comparison_note(campaign.overall, compared)] if compared and campaign.kept else []
    notes = {"Campaign notes": pd.DataFrame({"note": [*campaign.notes, UNCERTAINTY_NOTE, *cited]})}
    if not campaign.kept:
        return notes
    return {
        "Groups": group_table(campaign.pools),
        "Group statistics": statistics_table(campaign.pools, compared),
        "Campaign means": permar_table(campaign.overall),
        "Means by group": afroz_table(campaign.groups),
        "EF against MCE": fit_table(campaign.overall),
        **({"Groups side by side": side_by_side(campaign.groups)} if grouping.levels and campaign.groups else {}),
    } | notes


def group_table(pools: Sequence[Pool]) -> pd.DataFrame:
    """Return a row for each group, with its MCE."""
    counts = pd.DataFrame(
        {
            "group": [pool.name for pool in pools],
            "plumes": [len(pool.passes) for pool in pools],
            "samples": [len(pool.samples) for pool in pools],
        }
    )
    mce = pd.concat([spread(pool.mce) for pool in pools], ignore_index=True)
    return counts.join(mce.rename(columns=_HEADINGS).add_prefix("MCE "))


def side_by_side(pools: Sequence[Pool]) -> pd.DataFrame:
    """Return a row for the MCE and for each EF and ER, with every group's mean, SD, uncertainty and n."""
    blocks = [_group_column(pool).add_prefix(f"{pool.name} ") for pool in pools]
    table = pd.concat(blocks, axis="columns").rename_axis(["quantity", "unit"]).reset_index()
    kinds = table["quantity"].str.split().str[0].map({"MCE": 0, "EF": 1, "ER": 2})
    return table.iloc[np.argsort(kinds, kind="stable")].reset_index(drop=True)


def _group_column(pool: Pool) -> pd.DataFrame:
    mce = spread(pool.mce)
    # A few plumes can agree by chance, so their own errors are the least that their mean can have.
    own_errors = [one.portions[sample.portion].mce_uncertainty for sample in pool.samples for one in sample.passes]
    own_error = np.sqrt(pd.Series(np.square(own_errors), dtype=float).mean()) / Z95
    mce["uncertainty"] = np.fmax(mce["sd"], own_error) / np.sqrt(mce["n"].where(mce["n"] > 0))
    parts = [mce.assign(quantity="MCE", unit="")]
    for quantity in ("ef", "er"):
        units, table = [shown_unit(one, quantity) for one in pool.species], pool.statistics(quantity)
        table.iloc[:, 1:] *= np.array([scale for _, scale in units])[:, None]
        names = [f"{quantity.upper()} {name}" for name in pool.names]
        parts.append(table.assign(quantity=names, unit=[unit for unit, _ in units]))
    rows = pd.concat(parts).query("n > 0 and quantity != 'ER CO'").set_index(["quantity", "unit"])
    return rows.rename(columns=_HEADINGS)[list(GROUP_COLUMNS)]


def species_statistics(pool: Pool, reference: EmissionSet | None = None) -> pd.DataFrame:
    """Return a row for each species, with n, mean, median, SD and uncertainty of its ER to CO and its EF."""
    parts = [pd.DataFrame({"species": pool.names, "formula": [one.formula for one in pool.species]})]
    for quantity in ("er", "ef"):
        units, table = [shown_unit(one, quantity) for one in pool.species], pool.statistics(quantity)
        table.iloc[:, 1:] *= np.array([scale for _, scale in units])[:, None]
        if reference:
            table = table.join(_published(pool, reference, quantity))
        table = table.rename(columns=_HEADINGS).assign(unit=[unit for unit, _ in units])
        parts.append(table.add_prefix(f"{quantity.upper()} "))
    pulled = [" and ".join(one.quantity for one in pool.pulled if one.species == name) for name in pool.names]
    return pd.concat(parts, axis="columns").assign(
        use=np.where(pool.counted, "counted", "speciation only"),
        warning=[quantities and f"far-out {quantities}" for quantities in pulled],
    )


def _published(pool: Pool, reference: EmissionSet, quantity: Quantity) -> pd.DataFrame:
    matched = comparison_table(pool.mean, reference, quantity).set_index("species").reindex(pool.names)
    return pd.DataFrame(matched[["second", "second_sd"]].to_numpy(dtype=float), columns=["literature", "literature SD"])


def published_by_quantity(pool: Pool, reference: EmissionSet) -> dict[str, float]:
    """Return a set's values under the names of the rows of `side_by_side`."""
    return {
        f"{quantity.upper()} {name}": value
        for quantity in ("ef", "er")
        for name, value in zip(pool.names, _published(pool, reference, quantity)["literature"], strict=True)
    }


def comparison_note(pool: Pool, reference: EmissionSet) -> str:
    """Return the source of the literature's values, and why two sets of EFs can differ for the same smoke."""
    scatter = f" ± {reference.mce_sd:.2g}" if np.isfinite(reference.mce_sd) else ""
    efficiency = f", at an MCE of {reference.mce:.3g}{scatter}" if np.isfinite(reference.mce) else ""
    text = f"Literature: {reference.citation}{efficiency}."
    if all(one.method.ef_method in ("duct", "co") for one in pool.passes):
        return text
    theirs = f" and {reference.fuel_carbon:.1%} there" if np.isfinite(reference.fuel_carbon) else ""
    return (
        f"{text} EFs scale with the fuel's carbon, which is {pool.mean.fuel_carbon:.1%} here{theirs}. "
        f"They run high by any carbon outside the {len(pool.names)} species used here, as in columns with no unit."
    )


def for_reading(statistics: pd.DataFrame) -> pd.DataFrame:
    """Return `species_statistics` with short headings, and one column of remarks."""
    remarks = zip(statistics["use"].replace("counted", ""), statistics["warning"], strict=True)
    table = statistics.drop(columns=["formula", "use", "warning"])
    table["remark"] = ["; ".join(filter(None, both)) for both in remarks]
    return table.rename(columns=lambda heading: heading.replace("uncertainty", "unc.").replace("literature", "lit."))


def mce_text(pool: Pool) -> str:
    """Return a group's size and its MCE."""
    plumes, samples, mce = len(pool.passes), len(pool.samples), spread(pool.mce).iloc[0]
    fires = f" in {counted(samples, 'unique fire')}" if samples != plumes else ""
    figures = [f"{_HEADINGS[name]} {mce[name]:.4f}" for name in ("median", "mean", "sd") if np.isfinite(mce[name])]
    known = f"MCE: {', '.join(figures)}, n = {mce['n']:.0f}" if figures else "No MCE"
    return f"{pool.name}: {counted(plumes, 'plume')}{fires}. {known}."


def statistics_table(pools: Sequence[Pool], reference: EmissionSet | None = None) -> pd.DataFrame:
    """Return `species_statistics` of each group, one below the other."""
    table = pd.concat(
        [species_statistics(pool, reference).assign(group=pool.name) for pool in pools], ignore_index=True
    )
    return table[["group", *table.columns[:-1]]]


def permar_table(pool: Pool) -> pd.DataFrame:
    """Return means and SDs in the form of Permar et al. 2021, Table 2: by mass, then the organic gases' sum."""
    statistics, fractions = species_statistics(pool), spread(100 * pool.mass_fractions)
    table = pd.DataFrame(
        {
            "species": statistics["species"],
            "molar mass (g/mol)": [one.molar_mass for one in pool.species],
            "formula": statistics["formula"],
            "n ER": statistics["ER n"],
            "ER to CO": statistics["ER mean"],
            "ER SD": statistics["ER SD"],
            "ER unit": statistics["ER unit"],
            "n EF": statistics["EF n"],
            "EF (g/kg)": statistics["EF mean"],
            "EF SD (g/kg)": statistics["EF SD"],
            "organic gas mass fraction (%)": fractions["mean"],
            "mass fraction SD (%)": fractions["sd"],
            "use": statistics["use"],
            "warning": statistics["warning"],
        }
    )
    table = table[statistics["EF unit"].isin(MASS_UNITS)].sort_values(
        "molar mass (g/mol)", kind="stable", ignore_index=True
    )
    if not pool.organic.any():
        return table
    er, ef = spread(pool.organic_sums["er"].to_numpy()), spread(pool.organic_total)
    total = {"n ER": er["n"], "ER to CO": er["mean"], "ER SD": er["sd"], "ER unit": "ppb/ppm", "n EF": ef["n"]}
    total |= {"EF (g/kg)": ef["mean"], "EF SD (g/kg)": ef["sd"]}
    total |= {"species": ORGANIC_TOTAL, "formula": "", "use": "sum", "warning": ""}
    return pd.concat([table, pd.DataFrame(total)], ignore_index=True)


def afroz_table(pools: Sequence[Pool]) -> pd.DataFrame:
    """Return the form of Afroz et al. 2026, Table 1: a mean and an SD for each group, of its fuel and its EFs."""
    species = sorted({one.name: one for pool in pools for one in pool.species}.values(), key=_mass_order)
    facts = ["replicates", "fuel carbon (%)", "fuel nitrogen (%)", "moisture (%)", "MCE", "duration (min)"]
    columns: dict[str, object] = {
        "parameter": [
            *facts,
            f"{ORGANIC_TOTAL} (g/kg)",
            *(f"{one.name} ({shown_unit(one, 'ef')[0]})" for one in species),
        ],
        "formula": [""] * (len(facts) + 1) + [one.formula for one in species],
    }
    for pool in pools:
        factors = pd.DataFrame(pool.values["ef"], columns=pool.names).reindex(columns=[one.name for one in species])
        table = spread(np.column_stack([_fuel_facts(pool), pool.organic_total, factors]))
        columns |= {
            f"{pool.name} mean": [len(pool.samples), *table["mean"]],
            f"{pool.name} SD": [np.nan, *table["sd"]],
        }
    return pd.DataFrame(columns)


def _mass_order(species: Species) -> float:
    return float(np.nan_to_num(species.molar_mass, nan=np.inf))


def _fuel_facts(pool: Pool) -> list[list[float]]:
    """A moisture of zero is the method's default, and means that none was given."""
    rows = []
    for sample in pool.samples:
        one = sample.passes[0]
        shares = (one.method.fuel_carbon, one.fuel_nitrogen, one.method.moisture)
        minutes = sum(each.portions[sample.portion].duration for each in sample.passes) / 60
        rows.append([*(100 * (share or np.nan) for share in shares), sample.mce, minutes])
    return rows


def fit_table(pool: Pool, at: float | None = None) -> pd.DataFrame:
    """Return each mass EF's line EF = intercept + slope × MCE, and its EF at an MCE: by default the mean one."""
    at = pool.mean.mce if at is None else at
    fits = mce_fits(pool, at)
    fits = fits.loc[[name for name in fits.index if unit_of(pool, name) in MASS_UNITS]]
    headings = {
        "slope": "slope (g/kg)",
        "slope_error": "slope SE (g/kg)",
        "intercept": "intercept (g/kg)",
        "r_squared": "r²",
        "predicted": "EF there (g/kg)",
        "predicted_error": "EF SE (g/kg)",
    }
    fits.insert(list(fits.columns).index("predicted"), "at MCE", at)
    return fits.rename(columns=headings).reset_index()


def comparison_table(first: EmissionSet, second: EmissionSet, quantity: Quantity) -> pd.DataFrame:
    """Return `match_sets` with each row's unit, and the first over the second."""
    table = match_sets(first, second, quantity)
    species = {one.name: one for one in (*second.species, *first.species)}
    units = [shown_unit(species[name], quantity) for name in table["species"]]
    numbers = ["first", "first_sd", "second", "second_sd"]
    table[numbers] = table[numbers].astype(float).mul([scale for _, scale in units], axis="index")
    table = table.assign(unit=[unit for unit, _ in units], ratio=table["first"] / table["second"].replace(0, np.nan))
    return table[(table["species"] != "CO") | (quantity == "ef")].reset_index(drop=True)


def between_studies(compared: pd.DataFrame) -> tuple[float, float, int]:
    """Return the reduced-major-axis slope, r² and n of the organic gases in a `comparison_table`.

    CO2, CO and CH4 are so much larger that they alone would set the line (Permar et al. 2021, Fig. 5).
    """
    is_organic = [Species("", formula).is_nmog for formula in compared["formula"]]
    organic = compared[np.array(is_organic, dtype=bool)]
    line = fit_lines(organic["second"].to_numpy(float), organic["first"].to_numpy(float), "reduced-major-axis")
    return float(line.slope[0]), float(line.r_squared[0]), len(organic)
