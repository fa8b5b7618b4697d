"""The neutral molecule behind a mass spectrometer's ion formula or exact m/z."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from functools import cache
from itertools import product

from molmass import ELECTRON, Formula

from smokelens.measurements.formulas import count_atoms, hill_formula, is_closed_shell, parse_formula

MASS_TOLERANCE = 0.002  # Da
RELATIVE_MASS_TOLERANCE = 15e-6
# Reagents, and gases that these instruments do not quantify: CO2·H+ must never pass for CO2.
_NOT_ANALYTES = {"H2O", "H2", "O2", "N2", "CO", "CO2", "CH4", "N2O"}
# H3O+, its water clusters and their 18O forms; NO+, O2+ and theirs.
_REAGENT_MASSES = (19.018, 21.022, 37.028, 39.033, 55.039, 57.043, 29.997, 30.994, 31.989, 33.994)
_NOMINAL_REAGENT_MASSES = (19, 21, 30, 32, 37, 39)
_JOINS = re.compile(r"[\s·•⋅._*\[\]+-]")
_MASS = re.compile(r"(?:m/?[zq]?[ _=]?|x(?=\d+\.\d{3})|(?=\d+\.\d{3}))0*([1-9]\d{1,2})(?:[._,p](\d{2,6}))?", re.I)


def neutral_of_ion(text: str) -> str | None:
    """Return the neutral formula of a protonated, ammonium-adduct or iodide-adduct ion, or None."""
    if text.endswith("+"):
        adduct = "NH4" if re.search(r".NH4[)\]]?\+$", text) else "H"
    elif text.endswith("-") or re.match(r"I-[·•⋅.(]", text):
        adduct = "I"
    else:
        return None
    atoms, lost = parse_formula(_JOINS.sub("", text)), Counter(count_atoms(adduct))
    if atoms is None or not lost < atoms:
        return None
    formula = hill_formula(atoms - lost)
    return formula if is_closed_shell(atoms - lost) and formula not in _NOT_ANALYTES else None


def parse_mass(text: str) -> str | None:
    """Return the digits of an m/z written as m79.0542, mz79_054 or m/z 79; None for a reagent ion."""
    match = _MASS.fullmatch(text)
    if not match:
        return None
    if not match[2]:
        return None if int(match[1]) in _NOMINAL_REAGENT_MASSES else match[1]
    digits = f"{match[1]}.{match[2]}"
    is_reagent = any(abs(float(digits) - mass) <= _tolerance(digits) for mass in _REAGENT_MASSES)
    return None if is_reagent else digits


def neutral_at_mass(digits: str, known_formulas: frozenset[str]) -> str | None:
    """Return the one formula whose protonated ion has this m/z, or None if none or several have.

    The candidates are `known_formulas` and the molecules up to C20 N2 O8.
    """
    if "." not in digits:
        return None
    masses, candidates = _protonated_masses(known_formulas)
    mass, tolerance = float(digits), _tolerance(digits)
    near = candidates[bisect_left(masses, mass - tolerance) : bisect_right(masses, mass + tolerance)]
    formulas = {hill_formula(atoms) for atoms in near} - _NOT_ANALYTES
    return formulas.pop() if len(formulas) == 1 else None


def _tolerance(digits: str) -> float:
    rounding = 0.5 / 10.0 ** len(digits.partition(".")[2])
    return max(MASS_TOLERANCE, RELATIVE_MASS_TOLERANCE * float(digits)) + rounding


@cache
def _protonated_masses(known_formulas: frozenset[str]) -> tuple[list[float], list[dict[str, int]]]:
    candidates = [atoms for atoms in map(count_atoms, known_formulas) if "H" in atoms and is_closed_shell(atoms)]
    for carbon, nitrogen, oxygen in product(range(1, 21), range(3), range(9)):
        # Beyond these proportions a formula is arithmetic, not a compound found in air.
        if oxygen <= carbon + 2 * nitrogen and nitrogen < carbon:
            hydrogens = range(2 * carbon + nitrogen + 2, carbon // 2, -2)
            candidates += [{"C": carbon, "H": count, "N": nitrogen, "O": oxygen} for count in hydrogens]
    mass_of = {element: Formula(element).monoisotopic_mass for element in set().union(*candidates)}
    proton = mass_of["H"] - ELECTRON.mass
    masses = [proton + sum(mass_of[element] * n for element, n in atoms.items()) for atoms in candidates]
    order = sorted(range(len(masses)), key=masses.__getitem__)
    return [masses[i] for i in order], [candidates[i] for i in order]
