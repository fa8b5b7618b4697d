"""The settings of an analysis, and the five papers' own."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from smokelens.errors import SmokeLensError
from smokelens.measurements.mapping import Kind
from smokelens.measurements.selection import InstrumentRule
from smokelens.measurements.species import require_species
from smokelens.plumes.plume import BackgroundMode, PhaseRule, Plume

EfMethod = Literal["carbon-balance", "total-carbon", "co", "duct"]
RatioMethod = Literal["integral", "least-squares", "orthogonal", "reduced-major-axis"]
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
    """How plumes are analysed. `preset` gives a paper's, and docs/methods.md explains each choice.

    background: "auto", "linear", "mean", "before", "cleanest" or "fixed"; None suits it to the plume.
    background_seconds [s]: the air taken on each side of a window.
    before_seconds [s]: the air taken before a window, in the mode "before".
    ratio: an ER as the "integral", or as a slope: "least-squares", "orthogonal" or "reduced-major-axis".
    reference: the gas that ERs are to. EFs do not depend on it.
    ef_method: "carbon-balance", "total-carbon", "co" (from `co_factor`) or "duct".
    fuel_carbon [kg/kg]: the share of carbon in the dry fuel.
    moisture [kg/kg]: the fuel's water over its dry mass.
    carbon: the species in the carbon sum, such as ("CO2", "CO"); None takes all that are measured.
    co_factor [g/kg]: the known EF of CO.
    oa_to_oc: organic aerosol over its carbon; 1.73 is the mean of Permar et al. 2021.
    phase_rule: "transition", "threshold" or "end-members"; None suits it to the fire.
    phase_threshold: the MCE that parts flaming from smoldering.
    phase_hold [s]: how long the MCE must stay under that for a transition.
    below_detection: such a sample counts as "zero", "half" of its limit, or "missing".
    air: "standard" or "ambient", the basis of mass concentrations whose unit does not say.
    temperature [K], pressure [hPa]: where no column gives them.
    instrument_rule: "permar" or "hatch", for which of several instruments counts for a species.
    rules: the release whose defaults apply; a stored project keeps those that made it.
    """

    background: BackgroundMode | None = None
    background_seconds: float = 30.0
    before_seconds: float = 60.0
    ratio: RatioMethod = "integral"
    reference: str = "CO"
    ef_method: EfMethod = "carbon-balance"
    fuel_carbon: float = 0.5
    moisture: float = 0.0
    carbon: tuple[str, ...] | None = None
    co_factor: float | None = None
    oa_to_oc: float = 1.73
    phase_rule: PhaseRule | None = None
    phase_threshold: float = 0.9
    phase_hold: float = 180.0
    below_detection: BelowDetection = "zero"
    air: Air = "standard"
    temperature: float | None = None
    pressure: float | None = None
    instrument_rule: InstrumentRule = "permar"
    rules: Rules = "0.2"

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

    def _repr_html_(self) -> str:
        from smokelens.display.summaries import method_html

        return method_html(self)

    def background_for(self, plume: Plume, kind: Kind) -> BackgroundMode:
        """Return the mode in force: the plume's, or else the method's. Spans that were placed outrank a search."""
        chosen = plume.background_mode or ("fixed" if plume.fixed else self.background)
        if chosen is None and self.rules != "0.1":
            chosen = "auto"
        if plume.backgrounds and self.rules != "0.1":
            if chosen == "cleanest":
                return "mean"
            if chosen == "fixed" and not plume.fixed:
                chosen = None
        if chosen and not (chosen == "auto" and plume.backgrounds):
            return chosen
        placed_after = any(sum(span) / 2 > plume.middle for span in plume.backgrounds)
        return "before" if kind == "burn" and not placed_after else "linear"

    def phase_rule_for(self, kind: Kind, plume: Plume) -> PhaseRule | None:
        """Return the rule that was asked for, or None to suit the fire. A placed transition asks for that rule."""
        if plume.transition is not None:
            return "transition"
        chosen = plume.phase_rule or self.phase_rule
        if chosen is None and self.rules == "0.1":
            return "transition" if kind == "burn" else "threshold"
        return chosen

    @property
    def mce_from_slope(self) -> bool:
        """Whether MCE follows a regression. It rests on the same ratio as the EFs that stand beside it."""
        return self.ratio != "integral" and self.ef_method != "duct" and self.rules != "0.1"

    @property
    def own_background(self) -> BackgroundMode | None:
        """The background mode, if it was the user's own choice and did not come with a paper's preset."""
        papers = {(one.background, one.phase_rule) for one in PRESETS.values()}
        return None if (self.background, self.phase_rule) in papers else self.background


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


def species_in(text: str) -> tuple[str, ...]:
    """Return the names in a typed list. A comma between digits is part of a name, as in 1,3-butadiene."""
    names = (name.strip() for name in re.split(r"[;+]|(?<!\b\d),|,(?!\d)", text))
    return tuple(filter(None, names))
