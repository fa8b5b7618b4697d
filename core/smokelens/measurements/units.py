"""Units as files spell them, and the molar density of air."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Literal, TypeVar, cast, get_args

from smokelens.arrays import Floats
from smokelens.errors import SmokeLensError

GAS_CONSTANT = 8.314462618  # J/(mol K)
AIR_MOLAR_MASS = 28.97  # g/mol
STANDARD_PRESSURE = 1013.25  # hPa
STANDARD_MOLAR_DENSITY = 101325 / (GAS_CONSTANT * 273.15)  # mol/m³

Quantity = Literal[
    "mole_fraction",  # ppm
    "mass_concentration",  # µg/m³, basis not stated
    "standard_mass_concentration",  # µg/m³ at 273.15 K and 1013.25 hPa
    "ambient_mass_concentration",  # µg/m³, stated as ambient
    "mass_fraction",  # µg/g; a channel has it restated as a mole fraction or a standard mass
    "optical_coefficient",  # Mm⁻¹; this and the next have the same three bases as a mass
    "standard_optical_coefficient",
    "ambient_optical_coefficient",
    "number_concentration",  # cm⁻³
    "standard_number_concentration",
    "ambient_number_concentration",
    "mass_flow",  # kg/s
    "volume_flow",  # m³/s, actual
    "standard_volume_flow",  # m³/s at 273.15 K and 1013.25 hPa; a flow in moles is one too
    "mass",  # kg
    "temperature",  # K
    "pressure",  # Pa
    "length",  # m
    "speed",  # m/s
    "angle",  # degrees
    "counts",  # 1/s
]
CONCENTRATIONS: tuple[Quantity, ...] = (
    "mole_fraction",
    "mass_concentration",
    "standard_mass_concentration",
    "ambient_mass_concentration",
)
AMOUNTS: tuple[Quantity, ...] = (*CONCENTRATIONS, "mass_fraction")
# What is given for a volume of air, where the unit does not say whether that is standard or ambient.
PER_VOLUME: tuple[Quantity, ...] = ("mass_concentration", "optical_coefficient", "number_concentration")
Basis = Literal["standard", "ambient"]
Values = TypeVar("Values", float, Floats)
_LONGEST_TEXT = 80
_KELVINS, _HECTOPASCALS = (200, 400), (500, 1100)  # the air that a unit may refer to


@dataclass(frozen=True)
class Unit:
    """A value in the base unit of `quantity` is value × scale + offset."""

    symbol: str
    quantity: Quantity
    scale: float
    offset: float = 0.0
    per_carbon: bool = False  # counts carbon atoms or their mass, not whole molecules
    element: str = ""  # N or S, where it counts only that element's mass; a channel has it restated


def molar_density(temperature: Values, pressure: Values) -> Values:
    """Return P / (R T) [mol/m³] for a temperature [K] and a pressure [Pa]."""
    return pressure / (GAS_CONSTANT * temperature)


def parse_unit(text: str) -> Unit | None:
    """Return the unit that `text` spells, in any letter case, or None."""
    return _parse(text) if len(text) <= _LONGEST_TEXT else None


def require_unit(text: str) -> Unit:
    """Return the unit that `text` spells, or raise."""
    if unit := parse_unit(text):
        return unit
    if is_bare_scfm(text):
        raise SmokeLensError("The standard temperature of an scfm differs by trade.", f"Give one of {SCFM_UNITS}.")
    raise SmokeLensError(
        f"The unit {text!r} is not known.",
        "Use one such as ppm, ppb, ppt, %, µg/m³, µg/sm³, mg/m³ at 20 C, kg/kg, kg/s, m³/s, g, K, °C, hPa, m or m/s.",
    )


def is_bare_scfm(text: str) -> bool:
    return _compact(text) == "scfm"


def known_units() -> tuple[Unit, ...]:
    """Return every unit once, grouped by quantity."""
    return tuple(dict.fromkeys(_spellings().values()))


def on_basis(unit: Unit, basis: Basis) -> Unit | None:
    """Return an amount in a volume, or a volume flow, at standard or ambient conditions; None for standard ft³."""
    restated: dict[tuple[Quantity, Basis], Quantity] = {
        ("volume_flow", "standard"): "standard_volume_flow",
        **{(plain, basis): cast(Quantity, f"{basis}_{plain}") for plain in PER_VOLUME},
    }
    if unit.element:
        return replace(unit, quantity=restated.get((unit.quantity, basis), unit.quantity))
    wanted = (restated.get((unit.quantity, basis), unit.quantity), unit.scale, unit.offset, unit.per_carbon)
    if wanted[0] == unit.quantity:
        return unit
    return next((u for u in known_units() if (u.quantity, u.scale, u.offset, u.per_carbon) == wanted), None)


def in_reference_air(unit: Unit, temperature: float, pressure: float) -> Unit | None:
    """Return an amount in air at a stated temperature [K] and pressure [hPa]; None if no air is in that state."""
    if not (_KELVINS[0] < temperature < _KELVINS[1] and _HECTOPASCALS[0] < pressure < _HECTOPASCALS[1]):
        return None
    symbol = f"{unit.symbol} at {temperature:g} K" + ("" if pressure == STANDARD_PRESSURE else f", {pressure:g} hPa")
    denser = STANDARD_MOLAR_DENSITY / molar_density(temperature, 100 * pressure)
    return replace(unit, symbol=symbol, quantity=cast(Quantity, f"standard_{unit.quantity}"), scale=unit.scale * denser)


_CUBIC_FOOT = 0.3048**3
_SCFM_TEMPERATURES = {60: "", 68: "20", 70: "", 77: "25"}  # °F, and °C where that is a round number; all at 1 atm
SCFM_UNITS = ", ".join(f"scfm@{fahrenheit}F" for fahrenheit in _SCFM_TEMPERATURES)
_SIMPLE = (
    (Unit("ppm", "mole_fraction", 1.0), "ppmv partspermillion partspermillionbyvolume 1e-6 10-6 vppm"),
    (Unit("ppb", "mole_fraction", 1e-3), "ppbv partsperbillion partsperbillionbyvolume 1e-9 10-9"),
    (Unit("ppt", "mole_fraction", 1e-6), "pptv partspertrillion partspertrillionbyvolume 1e-12 10-12"),
    (Unit("ppq", "mole_fraction", 1e-9), "ppqv"),
    (Unit("mmol/mol", "mole_fraction", 1e3), "ppth ppthv partsperthousand"),
    (Unit("%", "mole_fraction", 1e4), "percent pct vol% vol-% %vol %v %v/v v% mol% volpercent volpct"),
    (Unit("mol/mol", "mole_fraction", 1e6), "volfr volfrac volumefraction v/v"),
    (Unit("ppmC", "mole_fraction", 1.0, per_carbon=True), "ppmvc ppmcv ppmc1 ppmasc ppmcarbon"),
    (Unit("ppbC", "mole_fraction", 1e-3, per_carbon=True), "ppbvc ppbcv ppbasc ppbcarbon"),
    (Unit("pptC", "mole_fraction", 1e-6, per_carbon=True), "pptvc pptcv"),
    (Unit("kg/kg", "mass_fraction", 1e6), "kgkg-1 g/g gg-1"),
    (Unit("µg/g", "mass_fraction", 1.0), "ugg-1 mg/kg mgkg-1 ppmw ppmm ppmwt ppmbymass ppmbyweight"),
    (Unit("µg/kg", "mass_fraction", 1e-3), "ugkg-1 ng/g ngg-1 ppbw ppbm ppbwt ppbbymass ppbbyweight"),
    (Unit("ng/kg", "mass_fraction", 1e-6), "ngkg-1 pg/g pgg-1 pptw pptm"),
    (Unit("kg", "mass", 1.0), "kilogram kilograms"),
    (Unit("g", "mass", 1e-3), "gram grams"),
    (Unit("mg", "mass", 1e-6), ""),
    (Unit("lb", "mass", 0.45359237), "lbs pounds"),
    (Unit("K", "temperature", 1.0), "kelvin kelvins degk degkelvin"),
    (Unit("°C", "temperature", 1.0, 273.15), "c celsius celcius degcelsius degcelcius degcentigrade"),
    (Unit("°F", "temperature", 5 / 9, 459.67 * 5 / 9), "f fahrenheit degfahrenheit"),
    (Unit("Pa", "pressure", 1.0), "pascal pascals"),
    (Unit("hPa", "pressure", 100.0), "mb mbar mbars millibar millibars hectopascal hectopascals"),
    (Unit("kPa", "pressure", 1e3), ""),
    (Unit("bar", "pressure", 1e5), ""),
    (Unit("atm", "pressure", 101325.0), ""),
    (Unit("Torr", "pressure", 101325 / 760), "mmhg"),
    (Unit("mmH2O", "pressure", 9.80665), "mmwc mmwg"),
    (Unit("inH2O", "pressure", 249.08891), "inwc inwg"),
    (Unit("psi", "pressure", 6894.757293168), "psia"),
    (Unit("m", "length", 1.0), "meter meters metre metres masl mmsl mamsl"),
    (Unit("km", "length", 1e3), "kilometer kilometers kilometre kilometres"),
    (Unit("ft", "length", 0.3048), "feet foot"),
    (Unit("m/s", "speed", 1.0), "ms-1 mps m/sec meter/second meters/second metres/second meters/sec"),
    (Unit("km/h", "speed", 1 / 3.6), "kmh-1 kph km/hr"),
    (Unit("kt", "speed", 1852 / 3600), "kts knot knots"),
    (Unit("mph", "speed", 0.44704), ""),
    (Unit("degrees", "angle", 1.0), "degn dege degnorth degeast degt degtrue decimaldeg deg+n deg+e 0-360"),
    (Unit("rad", "angle", 57.29577951308232), "radian radians"),
    (Unit("cps", "counts", 1.0), "hz counts/s count/s ct/s cts/s countss-1 ions/s counts/sec"),
)
_ALIASES = {
    "ppm": "umol/mol umolmol-1 micromol/mol micromole/mole micromolmol-1 micromolemole-1 ul/l",
    "ppb": "nmol/mol nmolmol-1 nanomol/mol nanomole/mole nanomolmol-1 nanomolemole-1 nl/l",
    "ppt": "pmol/mol pmolmol-1 picomol/mol picomolmol-1",
    "mmol/mol": "mmolmol-1",
    "mol/mol": "molmol-1 mole/mole molemole-1",
    "L/min": "lpm",
    "sL/min": "slpm slm",
    "ft³/min": "cfm acfm",
}
_PER_LENGTH = {"Mm": 1.0, "km": 1e3, "m": 1e6}  # in Mm⁻¹
_PER_SPACE = {"cm": 1.0, "m": 1e-6}  # in cm⁻³
_MASSES = {"ng": 1e-3, "µg": 1.0, "mg": 1e3, "g": 1e6, "kg": 1e9}  # in µg
_TIMES = {"s": (1, "s sec second"), "min": (60, "min minute"), "h": (3600, "h hr hour")}
_STANDARD = re.compile(r"(?:at|@)?(?:stp|stdpt|standard|std|1013(?:25)?hpa(?:and)?273(?:15)?k)")
_AMBIENT = re.compile(r"(?:at|@)?(?:ambient|ambpt|amb|actual|volumetric|lc$)")
_ELEMENT = re.compile(r"(?<=g)[ _-]?\(?([NS])\)?(?=\s*/|[ _.]+m)")  # µg N/m³, but not µg/Nm³ or µg sm-3
_REFERENCE_AIR = re.compile(
    r"(?i)(.+?)[ _]*(?:at|@|\()[ _]*(\d+(?:\.\d+)?) ?(?:°|deg)? ?([CK])"
    r"(?:(?:,| and)? *(\d+(?:\.\d+)?) ?(?:hPa|mbar))?\)?"
)


def _compact(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("Â", ""))
    text = re.sub(r"(?<![A-Za-z])Mm(?![A-Za-z])", "megam", text).lower()  # mm-1 is a billion times more
    text = text.replace("μ", "u").replace("−", "-").replace("–", "-").replace("°", "deg")
    text = re.sub(r"(?<=[a-z])\+1(?!\d)", "", text)  # umol+1mol-1
    text = re.sub(r"^1(?:\.0*)?e-0*(?=\d)", "1e-", text.strip())
    text = re.sub(r"(?<=[\s_])(?<!parts.)per(?=[\s_])", "/", text)
    text = re.sub(r"^(\w+)[ _.](s|sec|min|h|hr)$", r"\1/\2", text)
    text = re.sub(r"[\s_.,^*·⋅(){}\[\]]", "", text)
    text = (
        re.sub(r"grams?(?=.*m)", "g", text.replace("microgram", "ugram").replace("milligram", "mgram"))
        .replace("cubicmeter", "m3")
        .replace("cubicmetre", "m3")
    )
    return re.sub(r"degrees?|degs", "deg", text)


def _quotients(top: str, bottom: str, power: str = "") -> str:
    unsigned = f"{top}{bottom}{power} " if power else ""
    return f"{top}/{bottom}{power} {top}{bottom}-{power or 1} {unsigned}"


def _aerosol_rows() -> list[tuple[Unit, str]]:
    rows = []
    for prefix, remark in (("", ""), ("standard_", " (standard)"), ("ambient_", " (ambient)")):
        for length, scale in _PER_LENGTH.items():
            unit = Unit(f"{length}⁻¹{remark}", cast(Quantity, f"{prefix}optical_coefficient"), scale)
            rows.append((unit, "" if prefix else f"1/{_compact(length)} /{_compact(length)}"))
        for length, scale in _PER_SPACE.items():
            unit = Unit(f"{length}⁻³{remark}", cast(Quantity, f"{prefix}number_concentration"), scale)
            volume = {"": length, "standard_": f"s{length}", "ambient_": f"a{length}"}[prefix]
            counts = ("#", "n", "particles", "pt", "counts") if length == "cm" else ("#", "particles")
            spelled = [f"{count}/{volume}3 {count}{volume}-3" for count in ("", "1", *counts)]
            spelled += [f"{count}/cc" for count in ("", "1", *counts) if volume == "cm"]
            rows.append((unit, " ".join(spelled)))
    return rows


@cache
def _spellings() -> dict[str, Unit]:
    rows = list(_SIMPLE)
    bases: tuple[tuple[Quantity, str], ...] = (
        ("mass_concentration", ""),
        ("standard_mass_concentration", "s"),
        ("ambient_mass_concentration", "a"),
    )
    for quantity, prefix in bases:
        for carbon in ("", "C"):
            for mass, scale in _MASSES.items():
                unit = Unit(f"{mass}{carbon}/{prefix}m³", quantity, scale, per_carbon=bool(carbon))
                volumes = ("sm", "Nm") if prefix == "s" else (f"{prefix}m",)
                rows.append((unit, "".join(_quotients(mass + carbon, volume, "3") for volume in volumes)))
    rows += _aerosol_rows()
    flows: tuple[tuple[str, Quantity, float], ...] = (
        ("kg", "mass_flow", 1.0),
        ("g", "mass_flow", 1e-3),
        ("m³", "volume_flow", 1.0),
        ("L", "volume_flow", 1e-3),
        ("ft³", "volume_flow", _CUBIC_FOOT),
        ("sm³", "standard_volume_flow", 1.0),
        ("sL", "standard_volume_flow", 1e-3),
        ("mol", "standard_volume_flow", 1 / STANDARD_MOLAR_DENSITY),
    )
    for amount, quantity, scale in flows:
        tops = (amount, "nm3") if amount == "sm³" else (amount,)
        for time, (seconds, names) in _TIMES.items():
            spelled = "".join(_quotients(top, name) for top in tops for name in names.split())
            rows.append((Unit(f"{amount}/{time}", quantity, scale / seconds), spelled))
    for fahrenheit, celsius in _SCFM_TEMPERATURES.items():
        scale = _CUBIC_FOOT / 60 * 273.15 / ((fahrenheit + 459.67) * 5 / 9)
        ends = [f"{fahrenheit}f", f"{celsius}c"] if celsius else [f"{fahrenheit}f"]
        rows.append((Unit(f"scfm@{fahrenheit}F", "standard_volume_flow", scale), " ".join(f"scfm@{e}" for e in ends)))
    rows.sort(key=lambda row: get_args(Quantity).index(row[0].quantity))
    spellings: dict[str, Unit] = {}
    for unit, spelled in rows:
        for spelling in (_compact(unit.symbol), *f"{spelled} {_ALIASES.get(unit.symbol, '')}".split()):
            spellings.setdefault(spelling.lower().replace("µ", "u").replace("³", "3"), unit)
    return spellings


@lru_cache(maxsize=4096)
def _parse(text: str) -> Unit | None:
    if re.search(r"g[\s_.]*cm|^Mg$", text):  # a density and a tonne, though they compact to gC/m³ and mg
        return None
    if element := _ELEMENT.search(text):
        whole = _parse(_ELEMENT.sub("", text))
        if whole is None or "mass_concentration" not in whole.quantity:
            return None
        return replace(whole, symbol=whole.symbol.replace("g/", f"g {element[1]}/"), element=element[1])
    if (air := _REFERENCE_AIR.fullmatch(text)) and (plain := _parse(air[1])) and plain.quantity in PER_VOLUME:
        kelvin = float(air[2]) + (273.15 if air[3].upper() == "C" else 0.0)
        return in_reference_air(plain, kelvin, float(air[4] or STANDARD_PRESSURE))
    compact = re.sub(r"^scfm(?:at|@)?(\d+)(?:deg)?", r"scfm@\1", _compact(text))
    spellings = _spellings()
    if unit := spellings.get(compact):
        return unit
    markers: tuple[tuple[re.Pattern[str], Basis], ...] = ((_STANDARD, "standard"), (_AMBIENT, "ambient"))
    for marker, basis in markers:
        if unit := spellings.get(marker.sub("", compact)):
            return on_basis(unit, basis)
    if compact.startswith(("deg0-360", "deg+-180")):
        return spellings["deg"]
    unit = spellings.get(re.sub(r"dryair|dry|wet|byvolume", "", compact))
    return unit if unit and unit.quantity == "mole_fraction" else None
