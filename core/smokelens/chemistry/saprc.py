"""The SAPRC-07 species of a compound, from its family, formula and OH rate constant.

The kOH limits are those of the mechanism's species table in US EPA's CMAQ.
"""

import math
from bisect import bisect

from smokelens.chemistry.formulas import unsaturation
from smokelens.measurements.species import Species

_PER_PPM_MINUTE = 1 / (2.46e13 * 60)  # in cm³ molecule⁻¹ s⁻¹
_Classes = tuple[tuple[str, ...], tuple[float, ...]]  # species, and the kOH [ppm⁻¹ min⁻¹] between them
_ALKANES: _Classes = ("NROG", "ALK1", "ALK2", "ALK3", "ALK4", "ALK5"), (2e2, 5e2, 2.5e3, 5e3, 1e4)
_ALKENES: _Classes = ("OLE1", "OLE2"), (7e4,)
_AROMATICS: _Classes = ("ARO1", "ARO2"), (2e4,)
_KETONES: _Classes = ("MEK", "PRD2"), (5e-12 / _PER_PPM_MINUTE,)
# A compound with a ring or a double bond beyond its functional group that is this fast reacts as an alkene.
_ALKENE_KOH = 1.2e-11

_BY_FORMULA = {
    "CH4": "CH4",
    "C2H4": "ETHE",
    "C2H2": "ACYE",
    "CH2O": "HCHO",
    "CH4O": "MEOH",
    "CH2O2": "FACD",
    "C2H2O2": "GLY",
    "CHNO": "NROG",
}
_BY_NAME = {
    "isoprene": "ISOP",
    "benzene": "BENZ",
    "acetaldehyde": "CCHO",
    "glycolaldehyde": "CCHO",
    "acetone": "ACET",
    "acetic acid": "AACD",
    "acrolein": "MACR",
    "methacrolein": "MACR",
    "methylglyoxal": "MGLY",
    "2,3-butanedione": "BACL",
}
_BY_FAMILY = {"terpene": "TERP", "phenol": "CRES", "organic nitrate": "RNO3"}
_KOH_OF_A_SIDE_BOND = 3e-11  # cm³/s


def saprc_species(species: Species, koh: float) -> str:
    """Return the mechanism species, or "" where the family, or a kOH that it needs, is unknown."""
    family, rings_and_bonds = species.family, unsaturation(species)
    if lumped := _BY_FORMULA.get(species.formula) or _BY_NAME.get(species.name) or _BY_FAMILY.get(family):
        return lumped
    has_benzene_ring = species.carbon_atoms >= 7 and rings_and_bonds >= 5  # as benzaldehyde, the smallest such
    if family == "aldehyde":
        if has_benzene_ring:
            return "BALD"
        return "IPRD" if rings_and_bonds > 1 else "RCHO"
    if family == "acid" and rings_and_bonds == 1:
        return "PACD"
    if family == "furan" and rings_and_bonds >= 3:
        return "ARO2"
    if math.isnan(koh) or not family:
        return ""
    like_alkene = koh > _ALKENE_KOH and rings_and_bonds > (0 if family in ("alcohol", "ether") else 1)
    if family == "ketone" and like_alkene:
        return "MVK"
    if family == "acid" and not like_alkene:
        return "PACD"
    has_a_side_bond = species.carbon_atoms >= 8 and rings_and_bonds > 4  # as styrene, the smallest such
    if family == "aromatic" and has_a_side_bond and koh > _KOH_OF_A_SIDE_BOND:
        names, limits = _ALKENES  # styrenes and indenes react at their side bond
    elif family in ("aromatic", "nitrogen heterocycle") or has_benzene_ring:
        names, limits = _AROMATICS
    elif family in ("alkene", "alkyne") or (like_alkene and family != "alkane"):
        names, limits = _ALKENES
    else:
        names, limits = _KETONES if family == "ketone" else _ALKANES
    return names[bisect(limits, koh / _PER_PPM_MINUTE)]
