"""Real files with results from their authors, or from a calculation apart from this package."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Case:
    file: str
    windows: list
    mce: list
    mce_within: float
    background: tuple = ()
    flags: tuple = ()
    factors: dict = field(default_factory=dict)
    factors_within: float = 0.001

    @property
    def arguments(self):
        windows = [word for window in self.windows for word in ("--window", *window)]
        return [*windows, *(("--background", *self.background) if self.background else ()), *self.flags]


_TWO_GASES = ("--carbon", "CO2,CO")
_DUCT = ("--ef-method", "duct", "--fuel-burned", "0.036886", "--phase-hold", "120")
_FIXED = ("--background-mode", "fixed", "--fixed", "CO2=476.26 ppm", "--fixed", "CO=14.208 ppm")

CASES = {
    "stove": Case(
        "smoke/6.5full_RawData_Shifted.csv",
        [("11:48:21", "16:17:05")],
        [0.94221],
        0.0001,
        ("11:15:19", "11:46:21"),
        _TWO_GASES,
        {"CO": 67.385, "CO2": 1726.35},
    ),
    "super_pot": Case(
        "smoke/super_pot_RawData_Recalibrated.csv",
        [("11:29:00", "11:58:47"), ("12:07:10", "12:37:15"), ("12:39:44", "13:24:44")],
        [0.96714, 0.96333, 0.97254],
        0.0002,
        ("11:17:36", "11:27:00"),
    ),
    # The MCE is that of the authors' two yields.
    "pine": Case(
        "smoke/Pine_50kW_hor_R1.csv",
        [("0", "806")],
        [0.9542],
        0.0002,
        (),
        _DUCT + _FIXED,
        {"CO": 41.50, "CO2": 1357.4},
        0.005,
    ),
    "drone": Case(
        "smoke/K20A.csv",
        [("11:57:30", "11:59:20")],
        [0.96040],
        0.00001,
        ("11:46:00", "11:46:30"),
        _TWO_GASES,
        {"CO": 46.18, "CO2": 1759.5},
    ),
    "aircraft": Case(
        "smoke/ACTAMERICA-mrg05-b200_merge_20170130_R0_L2.ict",
        [("71420", "71620"), ("71290", "71620")],
        [0.92919, 0.95271],
        0.00001,
    ),
}
