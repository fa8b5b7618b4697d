"""Every composition result of a set as plain tables, for exports."""

from collections.abc import Callable
from dataclasses import asdict

import pandas as pd

from smokelens.campaign.emissions import EmissionSet
from smokelens.chemistry.breakdown import Breakdown
from smokelens.chemistry.budgets import CarbonBudget, NitrogenBudget, carbon_budget, nitrogen_budget
from smokelens.chemistry.composition import Volatility, mass_fractions, mean_molecule, volatility
from smokelens.chemistry.constants import Constants
from smokelens.chemistry.impacts import mass_emitted, oh_reactivity, reactive_carbon, soa_potential
from smokelens.chemistry.lumping import LumpingTable, Profile, speciation_profile
from smokelens.errors import SmokeLensError
from smokelens.plumes.method import Method

_CLASSES = ("elements", "family", "carbon_number", "unsaturation")


def composition_tables(
    emissions: EmissionSet,
    constants: Constants | None = None,
    mapping: LumpingTable | None = None,
    oa_to_oc: float = Method.oa_to_oc,
) -> dict[str, pd.DataFrame]:
    """Return tables whose names can be sheet names. The first, "composition summary", is always there.

    It gives each total with its unit, coverage and notes, or the reason why the set cannot give it.
    """
    analyses: dict[str, Callable[[], Breakdown]] = {
        "carbon budget": lambda: carbon_budget(emissions, oa_to_oc),
        "reactive nitrogen": lambda: nitrogen_budget(emissions),
        "mass fractions": lambda: mass_fractions(emissions),
        "volatility": lambda: volatility(emissions),
        "mass emitted": lambda: mass_emitted(emissions),
        "OH reactivity": lambda: oh_reactivity(emissions, constants),
        "OH reactivity of all gases": lambda: oh_reactivity(emissions, constants, all_gases=True),
        "SOA potential": lambda: soa_potential(emissions, constants),
        "reactive carbon": lambda: reactive_carbon(emissions, constants),
        "speciation profile": lambda: speciation_profile(emissions, mapping, constants),
    }
    summary: list[dict[str, str | float]] = []
    tables, classes = {}, []
    for name, analysis in analyses.items():
        try:
            result = analysis()
        except SmokeLensError as error:
            summary.append({"quantity": name, "notes": f"{error.cause} {error.remedy}"})
            continue
        tables[name] = result.table.assign(unit=result.unit)
        summary.append(
            {
                "quantity": name,
                "value": result.total,
                "unit": result.unit,
                "coverage": result.coverage,
                "estimated_share": result.estimated_share,
                "notes": " ".join(result.notes),
            }
        )
        summary += [{"quantity": label, "value": value, "unit": unit} for label, value, unit in _figures(result)]
        if "elements" in result.table:
            classes += [_class_table(name, result, column) for column in _CLASSES]
        if isinstance(result, Profile):
            tables["speciation assignments"] = result.assignments.assign(unit=result.unit)
    if classes:
        tables["classes"] = pd.concat(classes, ignore_index=True)
        summary += [
            {"quantity": f"mean NMOG {key}", "value": value, "unit": "g/mol" if key == "molar_mass" else ""}
            for key, value in asdict(mean_molecule(emissions)).items()
        ]
    columns = ["quantity", "value", "unit", "coverage", "estimated_share", "notes"]
    return {"composition summary": pd.DataFrame(summary, columns=columns), **tables}


def _figures(result: Breakdown) -> list[tuple[str, float, str]]:
    match result:
        case CarbonBudget():
            return [
                ("total NMOG carbon", result.nmog_carbon, result.unit),
                ("identified share of NMOG carbon", result.identified_share, ""),
                ("total NMOG mass", result.nmog_mass, result.unit.replace(" C/", "/")),
            ]
        case NitrogenBudget():
            return [
                ("reduced share of reactive nitrogen", result.reduced_share, ""),
                ("oxidised share of reactive nitrogen", result.oxidized_share, ""),
                ("share of the fuel's nitrogen", result.fuel_share, ""),
            ]
        case Volatility():
            return [("IVOC share", result.ivoc_share, "")]
    return []


def _class_table(name: str, result: Breakdown, column: str) -> pd.DataFrame:
    table = result.by(column).table.rename(columns={column: "class"}).astype({"class": str})
    table.insert(0, "quantity", name)
    table.insert(1, "grouped_by", column)
    return table.assign(unit=result.unit)
