"""Columns of light absorption, scattering and extinction, and of particle number. Only their unit vouches for them."""

import re

from smokelens.measurements.naming.column_names import ColumnName, split_words
from smokelens.measurements.species import Species, find_species
from smokelens.measurements.units import Unit, on_basis

_OPTICS = {
    "absorption": re.compile(r"\b(b?abs(orption)?|bap|sigma ap)\b"),
    # A stove sampler calls its nephelometer PM.
    "scattering": re.compile(r"\b(b?sc(a|att?|attering)?|bsp|sigma sp|neph|pm)\b"),
    "extinction": re.compile(r"\b(b?ext(inction)?|bep|sigma ep|k smoke)\b"),
}
_NUMBER = re.compile(
    r"(?i)(?<![a-z])(conc)?(cn|[uw]?cpc|pnc)(?![a-fh-z])|\bn[ _]?tot|number[ _]conc|particle[ _]number"
)
_SIZER_TOTAL = re.compile(r"(?i)^(integ)?n[\W_]*(\d+to\d+nm[\W_]*)?(\w+-)?smps")
# These are of a part of the aerosol, of treated aerosol, or not of the aerosol at all.
_ANOTHER_AEROSOL = re.compile(
    r"\b(rh|wet|humid\w*|td|den|denuded|hot|heated|nonvol|cvi\w*|ws|ms|pils|back\w*|bbsp?|calc|bins?|ccn|inp|cdp|caps"
    r"|cas|cip|cloud|drop\w*|ice|coarse|r?bc|sp 2|dlog\w*|rayleigh|gas|dil\w*)\b"
)
_STATISTIC = re.compile(r"\b(sd|std(?! pt)|stdev|unc\w*|err\w*|prec|lod|min|max|flag|bkg|bg|zero|delta|excess)\b")
_WAVELENGTHS = range(250, 2001)  # nm


def is_of_aerosol(unit: Unit | None) -> bool:
    return unit is not None and unit.quantity.endswith(("optical_coefficient", "number_concentration"))


def may_be_total(name: ColumnName) -> bool:
    """Whether an unknown name is worth pointing out: in Mm⁻¹, or in cm⁻³ with no range of sizes."""
    if name.unit is None or name.unit.scale != 1 or not _is_whole_aerosol(name):
        return False
    return "optical" in name.unit.quantity or not re.search(r"\d\d", name.text)


def _is_whole_aerosol(name: ColumnName) -> bool:
    """Whether nothing in a name makes it a statistic, or a measure of only a part of the dry aerosol."""
    words = _words(name)
    if name.unit and "optical" in name.unit.quantity:
        # CAPS is a cloud probe where it counts and a monitor where it measures light. Ambient light is humid.
        words = re.sub(r"\bamb(ient)?\b(?! pt)", "humid", re.sub(r"\bcaps\b", "", words))
    return not (_ANOTHER_AEROSOL.search(words) or _STATISTIC.search(words))


def aerosol_species(name: ColumnName, description: str) -> tuple[Species, Unit, int] | None:
    """Return the species of a column whose unit `is_of_aerosol`, that unit on its basis, and its preference."""
    unit, words = name.unit, _words(name)
    if unit is None or not _is_whole_aerosol(name):
        return None
    preference = -1 if re.search(r"submicron|\blt 1\b|\bpm 1\b", words) else 0
    if "optical" in unit.quantity:
        species = _optical(words, description)
    elif _NUMBER.search(name.text) or _SIZER_TOTAL.match(name.text):
        species, preference = find_species("particle number"), 0 if _NUMBER.search(name.text) else -2
    else:
        species = None
    if re.search(r"\b(stp|std pt)\b", words):
        unit = on_basis(unit, "standard") or unit
    elif re.search(r"\bamb\b", words):
        unit = on_basis(unit, "ambient") or unit
    return (species, unit, preference) if species else None


def _words(name: ColumnName) -> str:
    return " ".join(split_words(" ".join(name.words)))


def _optical(words: str, description: str) -> Species | None:
    kind = next((kind for kind, pattern in _OPTICS.items() if pattern.search(words)), None)
    numbers = re.findall(r"\d+", words) + re.findall(r"(\d+)(?:\.\d*)? ?nm", description)
    wavelengths = {int(number) for number in numbers if int(number) in _WAVELENGTHS}
    # A colour with no wavelength would be paired with another's.
    colored = not wavelengths and re.search(r"\b(blue|green|red|uv|ir|[gr])\b|. b\b", words)
    if kind is None or len(wavelengths) > 1 or colored:
        return None
    return find_species(f"{kind} {wavelengths.pop()} nm" if wavelengths else kind)
