"""The five papers' headline results beside ours, from their own tables. `python -m tests.paper_results` prints them."""

from dataclasses import dataclass

import numpy as np

from smokelens.campaign.fits import least_squares
from smokelens.campaign.literature import literature, literature_families
from smokelens.chemistry.budgets import carbon_budget, nitrogen_budget
from smokelens.chemistry.composition import mass_fractions, volatility
from smokelens.chemistry.impacts import mass_emitted, oh_reactivity, soa_potential
from smokelens.exports.digits import significant

CLOSE = 0.05
_CANISTERS = (
    "The paper's Fig. 5 adds mixing ratios, and its canisters were filled in thicker smoke than the PTR's mean. "
    "Ours are from EFs."
)
_NITROGEN = (
    "The paper's Fig. 4 is of mixing ratios, with more oxidised nitrogen than Table A1 lists. Coverage reads 86 %."
)
_PHENOL = "The ER of phenol, whose SOAP is 150, is illegible for this region."


@dataclass(frozen=True)
class Row:
    what: str
    paper: float
    ours: float
    reason: str = ""  # for a difference of over 5 %

    @property
    def difference(self):
        return self.ours / self.paper - 1


def percent_of(result, column, *names):
    return 100 * result.table["share"][result.table[column].isin(names)].sum()


def with_oxygen(result):
    return 100 * result.table["share"][result.table["oxygen_number"] > 0].sum()


def permar():
    smoke = literature("Permar 2021")
    mass, moles = mass_fractions(smoke), mass_fractions(smoke, "moles")
    top = mass.top(10)["species"]
    table = smoke.table[smoke.table["species"].isin(mass.table["species"])]
    yield Row("Sum of VOC EFs, g/kg", 26.11, mass.total)
    yield Row("Sum of VOC ERs, ppb/ppm", 148.26, table["er"].sum())
    yield Row("Top ten, % of the mass", 53, percent_of(mass, "species", *top))
    yield Row("Top ten, % of the moles", 68, percent_of(moles, "species", *top))
    yield Row("VOCs that hold 95 % of the mass", 76, (mass.table["cumulative"] < 0.95).sum() + 1)
    yield Row("With oxygen, % of the mass", 67, with_oxygen(mass))
    yield Row("With oxygen, % of the moles", 61, with_oxygen(moles))
    yield Row("Carbon in all species, g C/kg", 457, carbon_budget(smoke).total)


def hayden():
    smoke = literature("Hayden 2022 both plumes")
    carbon, nitrogen, bins = carbon_budget(smoke), nitrogen_budget(smoke), volatility(smoke)
    mass, moles = mass_fractions(smoke), mass_fractions(smoke, "moles")
    yield Row("NMOG carbon identified, low cartridges, %", 50, 100 * carbon.identified_share)
    yield Row("NMOG carbon identified, high cartridges, %", 53, 100 * carbon.identified_share_high)
    yield Row("Sum of NMOG with cartridges, g/kg", 24.5, mass.total / mass.coverage)
    yield Row(
        "All NMOG from its carbon, g/kg",
        39.9,
        carbon.nmog_mass,
        "The paper multiplies by 1.28; its mean molecule, 100 g/mol with six carbons, gives 1.39.",
    )
    yield Row(
        "CO, % of the carbon",
        7.0,
        percent_of(carbon, "part", "CO"),
        "The paper's total, 1652, adds whole masses: 116 / 1652 is 7.0 %.",
    )
    yield Row("Hydrocarbons, % of the NMOG moles", 53, percent_of(moles, "elements", "CH"), _CANISTERS)
    yield Row("CHO, % of the NMOG moles", 42, percent_of(moles, "elements", "CHO"), "As above.")
    yield Row("VOCs, % of the NMOG mass", 81, 100 * bins.shares["VOC"])
    yield Row("IVOCs, %", 9, 100 * bins.shares["IVOC"], "Within one point of a figure printed in whole per cent.")
    yield Row("SVOCs, %; ours are the cartridges' mixtures", 10, 100 * bins.shares["no formula"])
    yield Row("NH3, % of the reactive nitrogen", 42, percent_of(nitrogen, "species", "NH3"), _NITROGEN)
    yield Row("Reduced, % of the reactive nitrogen", 79, 100 * nitrogen.reduced_share, "As above.")


def gilman():
    southwest, southeast, north = literature_families()["Gilman 2015"]
    for region, smoke, mass, reactivity, share in (("southwest", southwest, 92, 13, 70), ("north", north, 324, 61, 90)):
        organic = oh_reactivity(smoke).total
        yield Row(f"Mass, {region}, µg/m³ per ppm CO", mass, mass_emitted(smoke).total)
        yield Row(f"OH reactivity, {region}, s⁻¹ per ppm CO", reactivity, organic)
        yield Row(
            f"VOCs, % of all OH reactivity, {region}", share, 100 * organic / oh_reactivity(smoke, all_gases=True).total
        )
    yield Row("SOA potential, southwest", 480, soa_potential(southwest).total, _PHENOL)
    yield Row("SOA potential, southeast (2.7 × 480)", 2.7 * 480, soa_potential(southeast).total, "As above.")
    yield Row("SOA potential, north (5.1 × 480)", 5.1 * 480, soa_potential(north).total)
    yield Row(
        "Terpenes, % of the north's OH reactivity",
        14,
        percent_of(oh_reactivity(north), "family", "terpene"),
        "Our total lacks the illegible rows. Over the paper's 61 it is 14.3.",
    )
    yield Row("With oxygen, % of the north's VOC moles", 54, with_oxygen(mass_fractions(north, "moles")))


def afroz():
    fuels = literature_families()["Afroz 2026"]
    identified = [100 * carbon_budget(one).identified_share for one in fuels]
    yield Row("NMOG carbon identified, least, %", 13, min(identified))
    yield Row("NMOG carbon identified, most, %", 34, max(identified))
    yield Row("Sum of VOCs, dry mulch, g/kg", 1.95, mass_fractions(literature("Afroz 2026 mulch (dry)")).total)
    yield Row(
        "Sum of VOCs, dry peat with moss, g/kg",
        24.75,
        mass_fractions(literature("Afroz 2026 peat with moss (dry)")).total,
    )
    dry = [one for one in fuels if "dry" in one.name or "pine" in one.name]
    line = least_squares(np.array([one.mce for one in dry]), np.array([one.value("NMOG carbon") for one in dry])).iloc[
        0
    ]
    yield Row(
        "NMOG carbon against MCE, slope, g C/kg",
        -130,
        line["slope"],
        "The paper also fits each phase, which Table 1 lacks. Ours is of six whole burns.",
    )


PAPERS = {
    "Permar et al. 2021": permar,
    "Hayden et al. 2022": hayden,
    "Gilman et al. 2015": gilman,
    "Afroz et al. 2026": afroz,
}


def table():
    lines = ["| Paper | Result | Published | SmokeLens | Reason for a difference of over 5 % |", "| --- " * 5 + "|"]
    for paper, rows in PAPERS.items():
        for place, row in enumerate(rows()):
            lines.append(
                f"| {'' if place else paper} | {row.what} | {row.paper:g} | {significant(row.ours)} | {row.reason} |"
            )
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())
