"""Columns that are not species but that the analysis uses: flow, fuel, position and the state of the air."""

import re
from dataclasses import dataclass
from typing import Literal

from smokelens.measurements.naming.column_names import split_words
from smokelens.measurements.units import Quantity, Unit

Role = Literal[
    "duct_flow",
    "duct_temperature",
    "orifice_pressure",
    "fuel_mass",
    "latitude",
    "longitude",
    "altitude",
    "ground_elevation",
    "temperature",
    "pressure",
    "wind_speed",
    "wind_direction",
    "wind_east",
    "wind_north",
    "smoke_flag",
]
ROLE_QUANTITIES: dict[Role, tuple[Quantity, ...]] = {
    "duct_flow": ("mass_flow", "volume_flow", "standard_volume_flow"),
    "duct_temperature": ("temperature",),
    "orifice_pressure": ("pressure",),
    "fuel_mass": ("mass",),
    "latitude": ("angle",),
    "longitude": ("angle",),
    "altitude": ("length",),
    "ground_elevation": ("length",),
    "temperature": ("temperature",),
    "pressure": ("pressure",),
    "wind_speed": ("speed",),
    "wind_direction": ("angle",),
    "wind_east": ("speed",),
    "wind_north": ("speed",),
    "smoke_flag": (),
}


@dataclass(frozen=True)
class _Rule:
    role: Role
    pattern: str  # the leading words of the name, joined and in lower case
    preference: int = 0
    needs_unit: bool = False
    any_source: bool = True  # whether any instrument's name may follow, or only an air-data system's
    only_units: tuple[str, ...] = ()


_DUCT = "(duct|stack|exhaust|exh)(gas|air)?"
_FLOW = "(mass|vol|volume|volumetric)?flow(rate)?"
_TEMPERATURE = "temp(erature)?"
_PRESSURE = "pres(s|sure)?"
_DROP = f"(dp|deltap|(diff|differential)?{_PRESSURE}(drop)?)"
_ALTITUDE = "alt(itude)?"
_RULES = (
    _Rule("duct_flow", f"{_DUCT}{_FLOW}|{_FLOW}{_DUCT}", any_source=False),
    _Rule("duct_flow", f"({_DUCT})?mfr|mfr{_DUCT}", any_source=False, only_units=("kg/s", "g/s")),
    _Rule("duct_temperature", f"{_DUCT}(tc?|{_TEMPERATURE})|(tc?|{_TEMPERATURE}){_DUCT}", any_source=False),
    _Rule("orifice_pressure", f"({_DUCT}|orifice){_DROP}|{_DROP}({_DUCT}|orifice)", needs_unit=True, any_source=False),
    _Rule("fuel_mass", "fuel(mass|weight)|(mass|weight)(of)?fuel", 1, any_source=False),
    _Rule("fuel_mass", "(specimen)?mass|balance|loadcell", any_source=False, only_units=("g", "kg")),
    _Rule("latitude", "(gps|gg|g)?lat(itude)?"),
    _Rule("longitude", "(gps|gg|g)?lon(g|gitude)?"),
    _Rule("altitude", f"a?msl(gps)?{_ALTITUDE}|(gps)?{_ALTITUDE}a?msl", 6),
    _Rule("altitude", f"(gps|gnss|gg|g){_ALTITUDE}|{_ALTITUDE}(gps|gnss)", 4),
    _Rule("altitude", f"(hae)?(gps)?{_ALTITUDE}", 2),
    _Rule("altitude", f"(p|{_PRESSURE}){_ALTITUDE}|{_ALTITUDE}(p|{_PRESSURE})"),
    _Rule("ground_elevation", f"(ground|terrain|surface)(elev(ation)?|height|{_ALTITUDE})(a?msl)?|sfcsrtm"),
    _Rule("temperature", f"static(air)?{_TEMPERATURE}|atx", 2),
    _Rule("temperature", f"(ambient|outside)?(air)?{_TEMPERATURE}|t(air|amb)|oat", any_source=False),
    _Rule("pressure", f"static(air)?{_PRESSURE}|psxc|psrvsm", 2),
    _Rule("pressure", f"(ambient|air|atmospheric|baro(metric)?)?{_PRESSURE}|p(air|amb)", any_source=False),
    # Analysers call their cell's values T and P too, but seldom in the meteorologist's units.
    _Rule("temperature", "t", any_source=False, only_units=("K",)),
    _Rule("pressure", "p", any_source=False, only_units=("hPa",)),
    _Rule("wind_speed", "(horizontal)?windsp(ee)?d"),
    _Rule("wind_speed", "wns|wsc?|wspd", needs_unit=True),
    _Rule("wind_direction", "wind(from)?dir(ection)?"),
    _Rule("wind_direction", "wnd|wdc?|wdir", needs_unit=True),
    _Rule("wind_east", "u(winds?(speed)?|wnd|ic)?|windu|eastwardwind|windeast", needs_unit=True),
    _Rule("wind_north", "v(winds?(speed)?|wnd|ic)?|windv|northwardwind|windnorth", needs_unit=True),
    _Rule("smoke_flag", "(smoke|plume)(flag|indicator)|in(smoke|plume)"),
)
_ANY_RULE = re.compile("|".join(rule.pattern for rule in _RULES))
_HARMLESS = re.compile(r"avg|mean|cor|corr|corrected|deg|mms|bui|nav|met|std|stp|actual", re.I)
_ELSEWHERE = re.compile(
    r"cell|cavity|cabin|inlet|instrument|bench|lamp|sample|agl|radar|above|ground|fire|source|target|start|stop|"
    r"end|diff|differential|dynamic|total|potential|rate|gust|vertical|relative|dms?|d+mm|min|max"
)


def find_role(words: list[str], unit: Unit | None, unit_text: str) -> tuple[Role, int, list[str]] | None:
    """Return the role that the leading words name, its preference and the words left over, or None."""
    for count in range(min(len(words), 5), 0, -1):
        name, rest = "".join(words[:count]).lower(), words[count:]
        if not _ANY_RULE.fullmatch(name):
            continue
        # A unit field may be prose: "cell pressure (Torr)".
        remarks = [*rest, unit_text.rpartition("(")[0]]
        if any(_ELSEWHERE.fullmatch(part) for remark in remarks for part in split_words(remark)):
            return None
        sources = [word for word in rest if not _HARMLESS.fullmatch(word)]
        for rule in _RULES:
            fits = _fits(rule, unit, unit_text) and (rule.any_source or not sources)
            if fits and re.fullmatch(rule.pattern, name):
                return rule.role, rule.preference - bool(rest), rest
    return None


def _fits(rule: _Rule, unit: Unit | None, unit_text: str) -> bool:
    if rule.role == "smoke_flag":
        return unit is None
    if unit is None:
        # A duct flow changes every result, so one in a doubtful unit is asked about, not passed over.
        if rule.role == "duct_flow" and not rule.only_units:
            return True
        return not (unit_text or rule.needs_unit or rule.only_units)
    if rule.only_units:
        return unit.symbol in rule.only_units and "bar" not in unit_text.lower()
    return unit.quantity in ROLE_QUANTITIES[rule.role]
