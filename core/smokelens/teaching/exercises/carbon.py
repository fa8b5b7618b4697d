"""Where the carbon goes."""

from dataclasses import replace

from smokelens.measurements.formulas import CARBON_MOLAR_MASS
from smokelens.plumes.plume import Plume
from smokelens.simulator import simulate_transects
from smokelens.simulator.emissions import carbon_per_gram
from smokelens.simulator.transects import FUEL
from smokelens.teaching.exercise import Attempt, Exercise, Task, Verdict, choice_task, number_task
from smokelens.teaching.scene import Scene, synthetic_tables
from smokelens.teaching.windows import mce_advice, window_advice

_DILUTION = 4
_SAME = "About the same"


def build() -> Exercise:
    simulation = simulate_transects(4, plumes=2, mce=0.91, peak_co_ppb=[4000, 4000 / _DILUTION], noise=0.5)
    near, far = simulation.plumes
    in_fuel = 1000 * FUEL.carbon_fraction
    in_co2, in_co, in_methane = (
        near.ef[gas] * carbon_per_gram(gas) * CARBON_MOLAR_MASS for gas in ("CO2", "CO", "CH4")
    )
    ef_co2, ef_co, rest = near.ef["CO2"], near.ef["CO"], in_fuel - in_co2 - in_co
    comparison = choice_task(
        f"The second plume is the same fire's smoke, mixed with {_DILUTION} times as much air. Move the window onto "
        f"it. How does its EF of CO compare with the first plume's {ef_co:.0f} g/kg?",
        {
            "A quarter of it": f"The peak is lower, but read EF CO at the top right: is it {ef_co / _DILUTION:.0f}?",
            _SAME: "Clean air thins CO and CO2 alike, so each keeps its share of the carbon.",
            "Four times it": f"Read EF CO at the top right, and set it against {ef_co:.0f} g/kg.",
        },
        truth=_SAME,
    )

    def check_far_plume(attempt: Attempt) -> Verdict:
        if attempt.result.plume.overlaps((near.start, near.end)):
            return Verdict(False, "Measure it first: drag the window off the first plume and onto the second.")
        advice = window_advice(attempt.result, far) or mce_advice(attempt.result, far)
        return Verdict(False, advice) if advice else comparison.check(attempt)

    tasks: tuple[Task, ...] = (
        number_task(
            f"This fire's EF of CO2 is {ef_co2:.0f} g/kg: more than the fuel weighed, since the oxygen came from the "
            "air. Of every 44 g of CO2, 12 g is carbon. How much of the fuel's carbon left as CO2?",
            "Carbon in CO2 (g per kg of fuel)",
            truth=in_co2,
            within=4,
            praise=f"{ef_co2:.0f} × 12 / 44 is about {in_co2:.0f} g, or {in_co2 / in_fuel * 100:.0f} % of the carbon.",
            slips={
                ef_co2 * 44 / 12: "The fraction is upside down: the carbon must weigh less than the CO2.",
                ef_co2 - in_co2: "That is the oxygen. Carbon is the other 12 parts in 44.",
                in_co2 / in_fuel * 100: "That is the percentage. Give the grams.",
            },
            hint="Multiply the EF by 12 / 44.",
        ),
        number_task(
            f"CO2 took {in_co2:.0f} g of the {in_fuel:.0f} g. The EF of CO is {ef_co:.0f} g/kg, and of every 28 g of "
            "CO, 12 g is carbon. How much carbon is left for all the other gases?",
            "Carbon left (g per kg of fuel)",
            truth=rest,
            within=1.5,
            praise=f"{in_fuel:.0f} − {in_co2:.0f} − {in_co:.0f} leaves about {rest:.0f} g, of which methane "
            f"(CH4) holds {in_methane:.1f} g.",
            slips={
                in_co: f"That is the carbon in CO. Take it, and CO2's, away from {in_fuel:.0f} g.",
                in_fuel - in_co2: "That is what CO2 leaves. Take away the carbon in CO too.",
                in_fuel - in_co2 - ef_co: "You took away all of the CO. Only 12 / 28 of it is carbon.",
            },
            hint=f"Find the carbon in CO (its EF × 12 / 28), then take both from {in_fuel:.0f} g.",
        ),
        replace(comparison, check=check_far_plume),
    )
    return Exercise(
        "Where the carbon goes",
        "An emission factor (EF) is the grams of a gas given off by a kg of dry fuel. Nobody can weigh a burning "
        f"forest, but about half of dry fuel is carbon: {in_fuel:.0f} g in each kg. If all of that goes into the "
        "smoke, then the gases in the smoke must share it out between them.",
        Scene("Where the carbon goes", synthetic_tables(simulation.frame), Plume(near.start, near.end)),
        tasks,
        "SmokeLens does your sum backwards, and that is the carbon balance: it measures each gas's share of the "
        f"excess carbon, and gives it that share of the {in_fuel:.0f} g. Shares survive dilution, so an aircraft "
        "needs neither the fuel's weight nor all of the smoke. A real fire also puts carbon into particles and "
        "hundreds of gases; any that goes unmeasured makes every EF a little too high. The Working tab has the sum.",
    )
