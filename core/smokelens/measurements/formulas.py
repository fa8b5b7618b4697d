"""Chemical formulas as text and as counts of atoms."""

import re
from collections import Counter
from collections.abc import Mapping

from molmass import ELEMENTS

CARBON_MOLAR_MASS = float(ELEMENTS["C"].mass)  # g/mol

_ATOM = re.compile(r"([A-Z][a-z]?)(\d*)")
_GROUP = re.compile(r"\(([^()]+)\)([2-9]?)")
# Only the elements of smoke's gases, so that few ordinary words and acronyms spell a formula.
_FORMULA = re.compile(r"(?:(?:Cl|Br|[CHNOSFI])(?:[1-9]\d?)?)+")
# FCH4 is a flux and CO2HI a high range, though their letters are those of elements.
_AFFIXED = re.compile(r"[FI]|S(?!O)|(CO2|CH4|NO2|SO2|N2O|H2O|NH3|O3)[A-Za-z]+$")
_MOST_ATOMS = 99  # of one element


def count_atoms(formula: str) -> dict[str, int]:
    """Return the atoms of a formula that has no brackets."""
    atoms: dict[str, int] = {}
    for element, count in _ATOM.findall(formula):
        atoms[element] = atoms.get(element, 0) + int(count or 1)
    return atoms


def parse_formula(text: str) -> Counter[str] | None:
    """Return the atoms of a molecular or structural formula, such as (CH3)2CO, or None."""
    if "(" in text:
        text = _GROUP.sub(lambda group: group[1] * int(group[2] or 1), text)
    if not _FORMULA.fullmatch(text):
        text = text.upper().replace("CL", "Cl").replace("BR", "Br")
    return Counter(count_atoms(text)) if _FORMULA.fullmatch(text) else None


def is_well_formed(text: str) -> bool:
    """Return whether a text is written as chemists write a formula: in its proper case, and with no affix."""
    is_word = text.isalpha() and text.isupper()
    return bool(_FORMULA.fullmatch(re.sub(r"[()]", "", text))) and not (is_word or _AFFIXED.match(text))


def hill_formula(atoms: Mapping[str, int]) -> str:
    """Return the formula in Hill order: carbon, then hydrogen, then the rest by alphabet."""
    first = ("C", "H") if atoms.get("C") else ()
    order = (*first, *sorted(set(atoms) - set(first)))
    return "".join(f"{e}{atoms[e] if atoms[e] > 1 else ''}" for e in order if atoms.get(e))


def _univalent_atoms(atoms: Mapping[str, int]) -> int:
    return sum(atoms.get(element, 0) for element in ("H", "F", "Cl", "Br", "I"))


def is_organic(atoms: Mapping[str, int]) -> bool:
    """Return whether the atoms could be an organic compound or fragment, unlike CH2 or CFC13."""
    carbon = atoms.get("C", 0)
    if max(atoms.values()) > _MOST_ATOMS:
        return False
    return 0 < carbon <= 4 * _univalent_atoms(atoms) and (carbon > 1 or not set(atoms) <= {"C", "H"})


def is_closed_shell(atoms: Mapping[str, int]) -> bool:
    """Return whether the degree of unsaturation, (2C + N − H + 2) / 2, is a whole number from zero up."""
    twice = 2 * atoms.get("C", 0) + atoms.get("N", 0) - _univalent_atoms(atoms) + 2
    return twice >= 0 and twice % 2 == 0
