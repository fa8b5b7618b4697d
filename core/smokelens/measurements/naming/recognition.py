"""What a column holds, from its name, its unit and its description."""

import re
from dataclasses import dataclass, replace

from smokelens.measurements.formulas import is_closed_shell
from smokelens.measurements.naming import vocabulary
from smokelens.measurements.naming.aerosol_names import aerosol_species, is_of_aerosol, may_be_total
from smokelens.measurements.naming.column_names import ColumnName, split_name, split_words
from smokelens.measurements.roles import ROLE_QUANTITIES, Role, find_role
from smokelens.measurements.species import Species, find_species, species_spelled
from smokelens.measurements.units import AMOUNTS, Unit, on_basis, require_unit
from smokelens.readers.table import Column

LONG_LIVED = ("CO2", "CO", "CH4", "N2O")

_LONGEST_SPECIES = 10  # words
_PLACES = "stack|duct|flue|exhaust|exh|sample|inlet|ambient|amb|background|bkgd?|bgd?"
_RANGES = "high|hi|low|lo"
_GLUED = re.compile(
    rf"(.{{2,}}?)((?:dry|wet|raw|conc|mass|avg|corr|sync|vmr|{_PLACES}|{_RANGES}|(?<=\d)d|(?<=[a-z]{{5}})(?-i:[A-C]))+)",
    re.I,
)
_GLUED_BEFORE = re.compile(rf"((?i:{_PLACES}|{_RANGES}|dry|wet))([A-Z].+)")
# A concentration in a unit that cannot be converted, such as arbppt or molecules/cm³: the user is asked.
_OTHER_CONCENTRATION = re.compile(
    r"[a-z ]*pp[mbt][a-z ()]*|[nuµμm]g ?[a-z]* ?(/ ?m\^?3|m\^?-3)[^/]*|molec\w*\W*cm\W*3", re.I
)
# Everyday words, which are species only with a concentration unit (the second kind: or in capitals).
_NEEDS_UNIT = re.compile(r"water|org|om|ec|tc|pm|k|na|ca|mg|br|cl|chl|hg|gem|tol|ans|hf|h2|[fp]-?\d+|m\D*\d+", re.I)
_NEEDS_UNIT_OR_CAPITALS = re.compile(r"no|cos|pan|mac|oh|oc|bc|oa|dms|bro|clo|mei", re.I)
_SIZE_OR_MASS = re.compile(r"PM\d|m(/?[zq])?[ _=]?\d", re.I)
_PERCENT_GASES = ("CO2", "CO", "CH4", "H2O", "O2", "H2", "THC")
_GAS_OF_ION = {"NO3": "nitrate radical", "NH4+": "NH3", "BROMINE": "Br2", "IODINE": "I2"}
# ICARTT 2.0 and CF standard names.
_STANDARD_NAME = re.compile(
    r"(?:Gas|AerComp|Met|Platform)_([^_]+)_InSitu|(air_temperature|air_pressure|latitude|longitude|altitude)$"
    r"|(?:mole_fraction|mass_fraction|mass_concentration)_of_(\w+?)(?:_(?:dry|ambient)_aerosol\w*?)?_in_(?:dry_)?air$"
)
# A statistic, or a CF modifier, that makes a column something else than the level of its species.
_SPREAD = re.compile(
    r"(?i)std|dev|\bs[de]\b|sigma|var|percentile|min|max|range|unc|err|precision|accuracy|limit|count|number|flag|\bn\b"
)
_PLACEHOLDER = re.compile(r"(?i)(var|tracer|signal|col|column|fraction|ratio)\d*")
_OF_SPREAD = re.compile(r"(?i)(the )?(standard (deviation|error)|uncertainty|precision|\w+ percentile) (of|in|for)\b")
_BY_MASS = re.compile(r"(?i)mass[ _](mixing[ _]ratio|fraction)|(?<![a-z])mmr(?![a-z])")
_RUNNING_MEAN = re.compile(r"(\d\d|[2-9]) s(ec)?\b|\d min\b|\b(ave|smooth|smoothed|running|rolling)\b")
_MAIN_GAS = re.compile(r"(?:CO|NO|O3|PM|BC|THC)(?![A-Z])|(?i:co2|ch4|no2|so2|pm\d)")
_PREFERENCES = {"dry": 4, "d": 4, "wet": -1, "raw": -1, "ambient": -1, "cvi": -2}
# Of an analyser's two ranges, the high one does not saturate in smoke.
_PREFERENCES |= {"amb": -1, "hi": -2, "high": -2, "lo": -3, "low": -3}


@dataclass(frozen=True)
class Recognized:
    """What a column's header says. Among rival columns the higher `preference` wins."""

    species: Species | None
    role: Role | None
    unit_text: str  # as read, from the unit field or the name; "" if none
    unit: Unit | None  # None if absent or not understood
    instrument: str = ""
    modeled: bool = False
    preference: int = 0
    unplaced: bool = False  # neither species nor role, yet it seems to hold a concentration
    remark: str = ""  # what was assumed, or what leaves it unplaced
    wet: bool | None = None


def recognize(column: Column) -> Recognized:
    """Return the species or role of a column, or neither where its header leaves doubt."""
    name = split_name(column.stands_for or column.name, column.unit)
    standard = _STANDARD_NAME.match(column.standard_name or column.description)
    if _SPREAD.search(f"{column.statistic} {column.standard_name.partition(' ')[2]}") or _OF_SPREAD.match(
        column.description
    ):
        return Recognized(None, None, name.unit_text, name.unit)
    if standard:
        name = _in_standard_unit(name, column.unit, standard.string)
    if is_of_aerosol(name.unit):
        return _as_aerosol(name, column.description)
    found = _as_mass_fraction(column) or _as_species(name) or _as_role(name)
    described = _as_described(name, standard) if standard else None
    if found is None or _contradicts(described, found):
        found = described
    if found is None:
        doubt = next(filter(None, map(vocabulary.readings, name.words)), "")
        remark = doubt and f"Warning: The name may mean {doubt}; say which"
        return Recognized(None, None, name.unit_text, name.unit, unplaced=_seems_measured(name), remark=remark)
    # Most aircraft gases are in ambient air, but its water matters only beside a large background.
    long_lived = found.species and found.species.name in LONG_LIVED
    wet = said_wet(f"{name.text} {name.unit_text}", column.description, column.standard_name if long_lived else "")
    return replace(found, wet=wet, preference=found.preference - ("median" in column.statistic))


def _as_aerosol(name: ColumnName, description: str) -> Recognized:
    found = aerosol_species(name, description)
    if found is None:
        return Recognized(None, None, name.unit_text, name.unit, unplaced=may_be_total(name))
    species, unit, preference = found
    modeled = any(map(vocabulary.MODEL.fullmatch, name.words))
    return Recognized(species, None, name.unit_text, unit, modeled=modeled, preference=preference)


def _as_mass_fraction(column: Column) -> Recognized | None:
    """Read a gas whose name says that its ppb or kg/kg are by mass. Of a particle, that may be a share of PM."""
    text = column.stands_for or column.name
    if not (_BY_MASS.search(text) or _BY_MASS.search(column.description)):
        return None
    name = split_name(_BY_MASS.sub(" ", text), column.unit)
    found = _as_species(_in_standard_unit(name, column.unit, "mass_fraction_of"))
    is_gas = found and found.species and found.species.phase == "gas"
    return found if found and is_gas and found.unit and found.unit.quantity == "mass_fraction" else None


def said_wet(name: str, description: str = "", standard_name: str = "") -> bool | None:
    """Return whether a mole fraction is said to be in wet air, or None where neither that nor dry air is."""
    words = set(split_words(name))
    if words & {"wet", "dry"} or re.search(r"[\]\d]d(?![a-z])", name):
        return "wet" in words
    if basis := re.search(r"_([AD])(?:VMR|MF|MMR)$|_in_(dry)_air$", standard_name):
        return basis[1] == "A"
    basis = re.search(r"(?i)^(wet|dry)$|\b(wet|moist|dry)[ -](?:air|basis|mol|mixing|volume)", description)
    return (basis[1] or basis[2]).lower() != "dry" if basis else None


def _seems_measured(name: ColumnName) -> bool:
    """Whether a name has a concentration's unit, or else holds a species, and is no statistic or diagnostic."""
    words = vocabulary.without_fractions(" ".join(name.words)).split()
    if any(map(vocabulary.is_decoy, words)) or not _may_be_concentration(name):
        return False
    if any(map(vocabulary.is_derived, words[:1])) or any(map(vocabulary.MODEL.fullmatch, words)):
        return False
    if name.unit_text and not (name.unit and name.unit.symbol == "%"):
        return True
    return any(_MAIN_GAS.match(word) or vocabulary.readings(word) for word in words)


def _in_standard_unit(name: ColumnName, unit_field: str, standard_name: str) -> ColumnName:
    """A standard name says what a bare 1e-9 is a fraction of, and in which air a mass is given."""
    by_mass = standard_name.startswith("mass_fraction") or standard_name.endswith("MMR")
    if unit_field.strip() == "1" and "_fraction_" in standard_name:
        name = replace(name, unit_text="1", unit=require_unit("mol/mol"))
    unit = name.unit
    if unit and by_mass and unit.quantity == "mole_fraction":
        unit = replace(unit, symbol=f"{name.unit_text} by mass", quantity="mass_fraction")
    elif unit and standard_name.endswith(("STP", "AMB")):
        unit = on_basis(unit, "standard" if standard_name.endswith("STP") else "ambient") or unit
    return replace(name, unit=unit)


def _as_described(name: ColumnName, standard: re.Match[str]) -> Recognized | None:
    telling = (word for word in name.words if not _PLACEHOLDER.fullmatch(word))
    if not name.unit or any(map(vocabulary.is_decoy, telling)):
        return None
    # Standard names do not tell a value from its uncertainty, so a name that holds a species has had its say.
    if any(_leading_species(word[:-1]) or _leading_species(word[1:]) for word in name.words[:1]):
        return None
    subject = next(filter(None, standard.groups())).replace("pm2p5", "PM2.5")
    subject = re.sub(r"^particulate_organic_matter$", "OA", subject)
    described = replace(split_name(subject, name.unit.symbol), unit=name.unit, unit_text=name.unit_text)
    found = _as_species(described) or _as_role(described)
    in_particles = standard.string.startswith("AerComp") or "aerosol" in standard.string
    if found and found.species and in_particles and found.species.phase == "gas":
        return None
    return found and replace(found, instrument="")


def _contradicts(described: Recognized | None, found: Recognized) -> bool:
    """Whether a standard name gives another gas than the name seems to."""
    if not (described and described.species and found.species):
        return False
    formulas = {one.formula for one in (described.species, found.species) if one.phase == "gas"}
    return len(formulas - {""}) == 2


def _as_role(name: ColumnName) -> Recognized | None:
    words = name.words
    models = [word for word in words if vocabulary.MODEL.fullmatch(word)]
    found = find_role([word for word in words if word not in models], name.unit, name.unit_text)
    if not found:
        return None
    role, preference, rest = found
    unit = name.unit
    if unit and role == "duct_flow" and {"std", "stp"} & {word.lower() for word in rest}:
        unit = on_basis(unit, "standard")
    elif any(map(vocabulary.is_decoy, rest)):
        return None
    if unit is None and ROLE_QUANTITIES[role] == ("angle",):
        unit = require_unit("degrees")
    return Recognized(None, role, name.unit_text, unit, _instrument(models + rest), bool(models), preference)


def _as_species(name: ColumnName) -> Recognized | None:
    if not _may_be_concentration(name) or not (found := _locate(name)):
        return None
    species, spelled, before, after = found
    others = vocabulary.without_fractions(" ".join(before + after)).split()
    if any(map(vocabulary.is_decoy, others)) or not _stands_alone(name, spelled, before, after):
        return None
    named = _reconciled(species, others)
    in_phase = _in_phase(named, spelled, others, name.unit) if named else None
    if vocabulary.readings(spelled) and not any(_other_species(word) for word in others):
        return None
    if not in_phase or not _suits(in_phase, spelled, name):
        return None
    sources = [word for word in others if not _other_species(word) and not re.match(r"PM\d|m.*\.\d", word)]
    remarks = split_words(" ".join(before + after))
    if name.unit and name.unit.symbol == "%" and "mass" in remarks:
        return None
    unit = _with_basis(name.unit, remarks)
    modeled = any(_is_model(word, in_phase) for word in others)
    preference = _preference(remarks, name.unit_text, unit)
    return Recognized(in_phase, None, name.unit_text, unit, _instrument(sources), modeled, preference)


def _may_be_concentration(name: ColumnName) -> bool:
    if not name.unit:
        return not name.unit_text or bool(_OTHER_CONCENTRATION.fullmatch(name.unit_text))
    remark = vocabulary.without_fractions(name.unit_text.partition("(")[0]) if "(" in name.unit_text else ""
    is_statistic = any(vocabulary.is_decoy(word) for word in remark.split() if word != "std")
    return name.unit.quantity in AMOUNTS and not is_statistic


def _locate(name: ColumnName) -> tuple[Species, str, list[str], list[str]] | None:
    """Return the first and longest run of words that is a species, its text, and the words on each side."""
    words, fallback = name.words, None
    for first in range(len(words)):
        for last in reversed(range(first, min(first + _LONGEST_SPECIES, len(words)))):
            spelled = name.run(first, last)
            split = _leading_species(spelled) if first == last or species_spelled(spelled) else None
            if not split:
                continue
            species, spelled, glued = split
            found = species, spelled, words[:first], [*glued, *words[last + 1 :]]
            # A size cut, an m/z or a model number may lead: PM1_OA, m79.054_benzene, m405_NO2.
            if not _SIZE_OR_MASS.match(spelled):
                return fallback if fallback and species.name == "PM" else found
            fallback = fallback or found
            break
    return fallback


def _leading_species(word: str) -> tuple[Species, str, list[str]] | None:
    """Return a species, its text, and any qualifier written on to it, as in CO2dry."""
    if species := species_spelled(word):
        return species, word, []
    if (glued := _GLUED.fullmatch(word)) and (species := species_spelled(glued[1])):
        return species, glued[1], [glued[2]]
    if (glued := _GLUED_BEFORE.fullmatch(word)) and (species := species_spelled(glued[2])):
        return species, glued[2], [glued[1]]
    return None


def _stands_alone(name: ColumnName, spelled: str, before: list[str], after: list[str]) -> bool:
    """Return whether the words around a species leave it that species."""
    leading = [word for word in before if not re.fullmatch(r"m/?z|\d+\.\d+", word)]
    if any(vocabulary.continues_name(word, True) for word in leading):
        return False
    if any(vocabulary.continues_name(word, False) for word in after):
        return False
    # A reaction, or the denominator of a ratio.
    if "->" in name.text or "→" in name.text or f"/{spelled}" in name.text.replace(" ", ""):
        return False
    # CO_2 may be carbon dioxide or a second CO sensor.
    if after[:1] == ["2"] and spelled.upper() in ("CO", "NO") and "(2)" not in name.text:
        return False
    # With no unit to vouch for it, only an instrument or a qualifier may come before the species.
    return bool(name.unit_text) or all(_may_lead(word) for word in leading)


def _may_lead(word: str) -> bool:
    is_model_number = re.fullmatch(r"[a-z]+-?\d[\d.]*[a-z]?", word, re.I)
    is_known = vocabulary.INSTRUMENT.fullmatch(word) or vocabulary.MODEL.fullmatch(word)
    return bool(is_model_number or is_known or vocabulary.is_qualifier(word))


def _reconciled(species: Species, others: list[str]) -> Species | None:
    """Return the species if every other one in the name agrees with it: not so in CO_CO2 or OM_OC."""
    for word in others:
        other = _other_species(word)
        if other and other != species:
            if other.formula != species.formula or not species.is_nmog:
                return None
            species = other if species.isomer_total else species
    return species


def _other_species(word: str) -> Species | None:
    is_context = vocabulary.INSTRUMENT.fullmatch(word) or _SIZE_OR_MASS.match(word) or word[0].isdigit()
    return None if is_context else species_spelled(word)


def _in_phase(species: Species, spelled: str, others: list[str], unit: Unit | None) -> Species | None:
    fragmented = any(map(vocabulary.FRAGMENTING_INSTRUMENT.fullmatch, others))
    in_particles = fragmented or any(map(vocabulary.PARTICLE_SOURCE.fullmatch, others))
    if species.phase == "gas" and in_particles:
        # An AMS's NO2 or C2H4O2 is a fragment ion of mass that another column holds.
        return None if fragmented else find_species(f"particle {species.name}")
    if spelled.upper() in _GAS_OF_ION and not in_particles and unit and unit.quantity == "mole_fraction":
        return find_species(_GAS_OF_ION[spelled.upper()])
    return species


def _suits(species: Species, spelled: str, name: ColumnName) -> bool:
    """Return whether the unit is one that this species, so spelt, could have."""
    unit = name.unit
    if species.isomer_total and not is_closed_shell(species.atoms):
        return False
    if not name.unit_text or (unit and unit.symbol == "%"):
        if _NEEDS_UNIT.fullmatch(spelled) or (_NEEDS_UNIT_OR_CAPITALS.fullmatch(spelled) and not spelled.isupper()):
            return False
        return not unit or species.name in _PERCENT_GASES
    if unit and unit.quantity == "mole_fraction":
        return species.phase == "gas" or species.formula not in ("", "C")
    # By mass, total carbon is a filter's, and Co is cobalt.
    return not unit or (species.name != "total carbon" and spelled != "Co")


def _with_basis(unit: Unit | None, remarks: tuple[str, ...]) -> Unit | None:
    if unit and ({"stp", "stdpt"} & set(remarks) or "std pt" in " ".join(remarks)):
        return on_basis(unit, "standard")
    if unit and ({"vol", "amb", "ambpt"} & set(remarks) or "local conditions" in " ".join(remarks)):
        return on_basis(unit, "ambient")
    return unit


def _is_model(word: str, species: Species) -> bool:
    # CAMS is both a forecast model and an airborne spectrometer for these two gases.
    is_forecast = word.upper() == "CAMS" and species.name not in ("formaldehyde", "ethane")
    return is_forecast or bool(vocabulary.MODEL.fullmatch(word))


def _preference(remarks: tuple[str, ...], unit_text: str, unit: Unit | None) -> int:
    in_unit = () if "(" in unit_text else split_words(unit_text)  # "ppm dry", but not prose
    preference = sum(_PREFERENCES.get(word, 0) for word in {*remarks, *in_unit})
    if _RUNNING_MEAN.search(" ".join(remarks)):
        preference -= 8
    return preference + bool(unit and unit.quantity == "standard_mass_concentration")


def _instrument(words: list[str]) -> str:
    known = (word for word in words if vocabulary.INSTRUMENT.fullmatch(word))
    other = (word for word in words if not vocabulary.is_qualifier(word))
    return next(known, None) or next(other, "")
