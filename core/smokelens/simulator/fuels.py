"""The simulated fuels.

Amounts come from the papers named. The steepness of each EF against MCE (see `line_through`) is the
simulator's own choice: -10 would keep a ratio to CO about constant, and flaming products rise with MCE.
"""

from collections.abc import Collection

from smokelens.measurements.formulas import CARBON_MOLAR_MASS
from smokelens.simulator.emissions import (
    OA_TO_OC,
    SimulatedFuel,
    carbon_per_gram,
    is_particle,
    line_through,
    reading_per_gram,
)

# Species: (ER to CO at MCE 0.90 [ppb/ppm; particles µg/sm³ per ppm], steepness)
_WILDFIRE = {
    # Permar et al. 2021, Table 2
    "CH4": (102, -9),
    "ethane": (10, -9),
    "ethene": (16, -6),
    "ethyne": (3.5, -3),
    "propane": (2.7, -9),
    "propene": (4.9, -8),
    "n-butane": (0.56, -9),
    "isobutane": (0.17, -9),
    "n-pentane": (0.21, -9),
    "n-hexane": (0.13, -9),
    "methyl chloride": (0.092, -8),
    "HCN": (4.3, -7),
    "HNCO": (1.1, -4),
    "formic acid": (9.5, -6),
    "formaldehyde": (18, -7),
    "methanol": (13, -9),
    "acetonitrile": (2.1, -8),
    "acetaldehyde": (11, -8),
    "acrolein": (1.9, -7),
    "C3H6O": (4.1, -8),
    "acetic acid": (11, -9),
    "furan": (1.7, -9.5),
    "isoprene": (0.31, -7),
    "C4H6O": (1.6, -8),
    "benzene": (1.8, -7),
    "C5H6O": (0.92, -9.5),
    "toluene": (1.2, -8),
    "phenol": (0.98, -9),
    "furfural": (1.5, -9.5),
    "C8H10": (0.53, -8),
    "guaiacol": (0.58, -9.5),
    "monoterpenes": (0.41, -7),
    "OA": (145 * OA_TO_OC, -8),
    "BC": (4.95, 2),
    # Hayden et al. 2022, Table A1, north plume
    "NH3": (5.8, -9),
    "NO": (0.14, 2),
    "NO2": (0.83, 2),
    "HONO": (0.11, 1),
    "SO2": (1.1, 1),
    "particle nitrate": (0.90, -5),
    "particle ammonium": (1.1, -7),
}
# Isomer: (ER of Permar et al. 2021, Table 2, the species that holds it)
_ISOMERS = {
    "acetone": (2.9, "C3H6O"),
    "propanal": (0.81, "C3H6O"),
    "MVK": (0.75, "C4H6O"),
    "methacrolein": (0.37, "C4H6O"),
    "ethylbenzene": (0.12, "C8H10"),
    "m,p-xylene": (0.16, "C8H10"),
    "o-xylene": (0.062, "C8H10"),
    "alpha-pinene": (0.026, "monoterpenes"),
    "camphene": (0.03, "monoterpenes"),
}
_NMOG_CARBON = 680  # ppb C/ppm, identified or not (Hayden et al. 2022, Table A1, north plume)


def wildfire(names: Collection[str], nmog_carbon: float | None = None) -> SimulatedFuel:
    """Return a fuel of 50 % carbon that emits CO2, CO and the named species at their published ratios.

    What they leave of `nmog_carbon` [ppb C/ppm] is emitted as unidentified gas.
    """
    ratios = _WILDFIRE | {name: (ratio, _WILDFIRE[total][1]) for name, (ratio, total) in _ISOMERS.items()}
    # Grams in a mole of air that holds 1 ppm of the fire's CO
    grams = {name: ratios[name][0] * (1 if is_particle(name) else 1e-3) / reading_per_gram(name) for name in names}
    carbon = {name: grams[name] * carbon_per_gram(name) for name in names if name not in _ISOMERS}
    identified = sum(moles for name, moles in carbon.items() if name != "CH4" and not is_particle(name))
    unidentified = 0.0 if nmog_carbon is None else nmog_carbon * 1e-9 - identified
    oxides = 1e-6 / (1 - 0.9)
    burned = (oxides + sum(carbon.values()) + unidentified) * CARBON_MOLAR_MASS / 500
    return SimulatedFuel(
        carbon_fraction=0.5,
        lines={name: line_through(grams[name] / burned, 0.9, ratios[name][1]) for name in names},
        isomers=frozenset(_ISOMERS),
        unidentified=line_through(unidentified * CARBON_MOLAR_MASS / burned, 0.9, -8),
    )


WILDFIRE = wildfire([*_WILDFIRE, *_ISOMERS], _NMOG_CARBON)

# Species: (EF of pine, EF of peat [g/kg], steepness); None where there is no value
_LABORATORY = {
    # The simulator's own values. The peat's bring its nitrogen near the 5.18 g N/kg of Afroz et al.
    "CH4": (3.5, 6.0, -9),
    "NH3": (0.45, 3.8, -9),
    "NO": (1.6, 0.45, 2.4),
    "NO2": (0.6, 0.15, 2),
    # Afroz et al. 2026, Table 1: PN (wet) and PM (dry)
    "HONO": (0.43, 0.16, 2),
    "HCN": (0.53, 2.37, -6),
    "HNCO": (0.08, 0.17, -3),
    "formic acid": (0.59, 0.76, -6),
    "acetic acid": (0.28, 2.95, -9),
    "acetonitrile": (None, 0.99, -8),
    "acetaldehyde": (None, 1.00, -8),
    "acrolein": (0.29, 0.37, -6),
    "C3H6O": (0.12, 0.86, -8),
    "furan": (0.25, 1.38, -9.5),
    "benzene": (0.28, 0.45, -3),
    "toluene": (0.18, 0.40, -6),
    "phenol": (0.11, 0.26, -8),
    "furfural": (0.16, 0.66, -9.5),
    "guaiacol": (0.22, 1.26, -9.5),
    "naphthalene": (0.60, 0.20, 1),
    "monoterpenes": (0.38, 0.09, -6),
}
PINE_MCE, PEAT_MCE = 0.93, 0.76
PINE = SimulatedFuel(0.4927, {name: line_through(ef, PINE_MCE, k) for name, (ef, _, k) in _LABORATORY.items() if ef})
PEAT = SimulatedFuel(0.4739, {name: line_through(ef, PEAT_MCE, k) for name, (_, ef, k) in _LABORATORY.items()})
