"""The settings of an analysis, and the five papers' own."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from smokelens.errors import SmokeLensError
from smokelens.measurements.mapping import Kind
from smokelens.measurements.selection import InstrumentRule
from smokelens.measurements.species import require_species
from smokelens.plumes.plume import BackgroundMode, Plume

EfMethod = Literal["carbon-balance", "total-carbon", "co", "duct"]
RatioMethod = Literal["integral", "least-squares", "orthogonal", "reduced-major-axis"]
PhaseRule = Literal["transition", "threshold"]
BelowDetection = Literal["zero", "half", "missing"]
Air = Literal["standard", "ambient"]
Rules = Literal["0.2", "0.1"]

CHOICES: dict[str, tuple[str, ...]] = {
    "background": get_args(BackgroundMode),
    "ratio": get_args(RatioMethod),
    "ef_method": get_args(EfMethod),
    "phase_rule": get_args(PhaseRule),
    "below_detection": get_args(BelowDetection),
    "air": get_args(Air),
    "instrument_rule": get_args(InstrumentRule),
    "rules": get_args(Rules),
}
BOUNDS: dict[str, tuple[float, float]] = {
    "background_seconds": (0.1, 86400),
    "before_seconds": (0.1, 86400),
    "fuel_carbon": (0.01, 1),
    "moisture": (0, 4),
    "co_factor": (0.001, 2400),
    "oa_to_oc": (1, 4),
    "phase_threshold": (0.5, 1),
    "phase_hold": (0, 86400),
    "temperature": (150, 2000),
    "pressure": (10, 2000),
}


@dataclass(frozen=True, kw_only=True)
class Method:
    """How plumes are analysed. None takes the default for the record's kind."""

    background: BackgroundMode | None = None
    background_seconds: float = 30.0  # on each side
    before_seconds: float = 60.0
    ratio: RatioMethod = "integral"
    reference: str = "CO"
    ef_method: EfMethod = "carbon-balance"
    fuel_carbon: float = 0.5  # of dry mass
    moisture: float = 0.0  # water over dry mass
    carbon: tuple[str, ...] | None = None  # the species in the carbon sum; none: all that are measured
    co_factor: float | None = None  # the known EF of CO [g/kg]
    oa_to_oc: float = 1.73  # the mean of Permar et al. 2021
    phase_rule: PhaseRule | None = None
    phase_threshold: float = 0.9
    phase_hold: float = 180.0  # seconds
    below_detection: BelowDetection = "zero"
    air: Air = "standard"  # the basis of mass concentrations whose unit does not say
    temperature: float | None = None  # K and hPa, where no column gives them
    pressure: float | None = None
    instrument_rule: InstrumentRule = "permar"
    rules: Rules = "0.2"  # whose defaults apply; a stored project keeps those of the release that made it

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (*choices, getattr(Method, name)):
                raise SmokeLensError(
                    f"“{getattr(self, name)}” is not a choice for {name}.",
                    f"Give one of {', '.join(choices)}.",
                )
        for name, (low, high) in BOUNDS.items():
            value = getattr(self, name)
            if value is not getattr(Method, name) and not low <= (math.nan if value is None else value) <= high:
                kind = "a fraction, not a percentage," if name in ("fuel_carbon", "moisture") else "a number"
                cause = f"The {name.replace('_', ' ')} cannot be {value}."
                raise SmokeLensError(cause, f"Give {kind} from {low:g} to {high:g}.")
        reference = require_species(self.reference)
        if reference.phase != "gas":
            raise SmokeLensError(f"The reference {reference.name} is not a gas.", "Give one such as CO or CO2.")
        object.__setattr__(self, "reference", reference.name)
        if isinstance(self.carbon, str):
            raise SmokeLensError("The carbon sum is a list of species, not one text.", 'Give it as in ("CO2", "CO").')
        if self.carbon is not None:
            object.__setattr__(self, "carbon", tuple(require_species(name).name for name in self.carbon))
            if "CO2" not in self.carbon:
                raise SmokeLensError("A carbon sum without CO2 misses most of the carbon.", "Add CO2, as in CO2,CO.")

    def background_for(self, plume: Plume, kind: Kind) -> BackgroundMode:
        """Return the mode in force: the plume's, or else the method's. A burn with a span after it uses both sides."""
        if chosen := plume.background_mode or ("fixed" if plume.fixed else self.background):
            return chosen
        placed_after = any(sum(span) / 2 > plume.middle for span in plume.backgrounds)
        return "before" if kind == "burn" and not placed_after else "linear"

    def phase_rule_for(self, kind: Kind, plume: Plume) -> PhaseRule:
        """Return the rule in force. A transition that is placed in a plume asks for that rule."""
        if plume.transition is not None:
            return "transition"
        return self.phase_rule or ("transition" if kind == "burn" else "threshold")


PRESETS: dict[str, Method] = {
    "Hayden 2022": Method(background="mean", ef_method="total-carbon", phase_rule="threshold"),
    "Permar 2021": Method(background="linear", fuel_carbon=0.457, phase_rule="threshold"),
    "Gilman 2015": Method(background="before", phase_rule="transition"),
    "Hatch 2017": Method(background="before", phase_rule="transition", instrument_rule="hatch"),
    "Afroz 2026": Method(background="before", ef_method="duct", phase_rule="transition"),
}


def preset(paper: str, **changes: Any) -> Method:
    """Return the method of "hayden", "permar", "gilman", "hatch" or "afroz", with any changes."""
    for name, method in PRESETS.items():
        if paper.lower() in (name.lower(), name.split()[0].lower()):
            return replace(method, **changes)
    raise SmokeLensError(f"There is no preset “{paper}”.", f"Give one of {', '.join(PRESETS)}.")
