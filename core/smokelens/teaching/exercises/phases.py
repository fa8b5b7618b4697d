"""Flaming and smoldering."""

from dataclasses import replace

from smokelens.measurements.mapping import Mapping
from smokelens.plumes.plume import Plume
from smokelens.projects.project import Fuel
from smokelens.simulator.burns import PINE_BURN, simulate_burn
from smokelens.teaching.exercise import Attempt, Exercise, Task, Verdict, choice_task, number_task
from smokelens.teaching.scene import Scene, synthetic_tables
from smokelens.teaching.windows import window_advice

_LATE = 1020  # s: a moment of smoldering
_WITHIN = 30.0  # s
_GASES = {"CH4": "methane", "NH3": "ammonia", "NO": "nitric oxide"}


def build() -> Exercise:
    simulation = simulate_burn(2, PINE_BURN)
    (truth,), frame = simulation.plumes, simulation.frame
    transition = truth.transition or truth.end
    fuel = Fuel(PINE_BURN.name, PINE_BURN.fuel.carbon_fraction, moisture=PINE_BURN.moisture)
    opening = Plume(truth.start, truth.end, transition=500.0)
    scene = Scene("Flaming and smoldering", synthetic_tables(frame), opening, Mapping(kind="burn"), fuel)
    phases = scene.result(replace(opening, transition=transition)).phases
    flaming, smoldering = phases["flaming"], phases["smoldering"]
    excess = frame.iloc[_LATE] - frame[frame["Time (s)"] < truth.start].mean()
    co2, co = round(excess["CO2 (ppm)"], 1), round(excess["CO (ppm)"], 1)
    mce = co2 / (co2 + co)

    def check_transition(attempt: Attempt) -> Verdict:
        if advice := window_advice(attempt.result, truth) or attempt.result.reason:
            return Verdict(False, advice)
        placed = attempt.result.transition or truth.end
        if placed < transition - _WITHIN:
            return Verdict(False, "Too early: after your line, MCE is still above the dotted 0.90. Drag it right.")
        if placed > transition + _WITHIN:
            return Verdict(False, "Too late: MCE has already fallen under the dotted 0.90. Drag the line left.")
        return Verdict(True, f"The flames died at {transition:.0f} s. CO2 drops there, while CO climbs.")

    def reply(gas: str) -> str:
        if flaming.ef(gas) > smoldering.ef(gas):
            return f"{gas}: {flaming.ef(gas):.2f} g/kg in flaming, against {smoldering.ef(gas):.2f} in smoldering."
        return f"Smoldering gives more {gas}. In the table, look for the gas whose Flam. is larger than its Smold."

    from_flames = max(_GASES, key=lambda gas: PINE_BURN.fuel.lines[gas].slope)
    tasks = (
        number_task(
            f"Late in the burn, at {_LATE} s, ΔCO2 is {co2} ppm and ΔCO is {co} ppm. Work out that moment's MCE, "
            "to two decimals.",
            "MCE",
            truth=mce,
            within=0.008,
            praise=f"{co2} / ({co2} + {co}) = {mce:.2f}: smoldering. The bottom trace does this for every second.",
            slips={
                1 - mce: "That is CO's share. MCE has ΔCO2 on top.",
                co2 / co: "That is ΔCO2 / ΔCO. Divide ΔCO2 by the sum of both.",
                100 * mce: "Right, as a percentage. MCE is written as a fraction, from 0 to 1.",
            },
            hint="Add ΔCO2 and ΔCO, then divide ΔCO2 by that sum.",
        ),
        Task(
            "The dashed orange line should mark the end of the flames, but it is misplaced. Drag it to where the MCE "
            "in the bottom trace falls under 0.90 and stays there.",
            check_transition,
        ),
        choice_task(
            "The table's Flam. and Smold. columns give the grams of each gas for a kg of fuel burned in each phase. "
            "Which gas do flames make more of?",
            {f"{gas} ({name})": reply(gas) for gas, name in _GASES.items()},
            truth=f"{from_flames} ({_GASES[from_flames]})",
        ),
    )
    return Exercise(
        "Flaming and smoldering",
        "Pine needles burn in a laboratory, and all their smoke passes the instruments. First they flame; then the "
        "flames die and the embers smolder. MCE = ΔCO2 / (ΔCO2 + ΔCO) follows the change: near 0.99 in pure flames, "
        "near 0.80 in pure smoldering. The usual dividing line is 0.90.",
        scene,
        tasks,
        f"Flames finish the burning: carbon leaves as CO2, and nitrogen as NO. Smoldering lets half-burned gases "
        f"escape: a kg of fuel gave {smoldering.ef('CO') / flaming.ef('CO'):.1f} times the CO and "
        f"{smoldering.ef('CH4') / flaming.ef('CH4'):.1f} times the methane. The whole burn's MCE, {truth.mce:.2f}, "
        f"is close to the flames' {flaming.mce:.2f} because they released {flaming.carbon_share * 100:.0f} % of the "
        "carbon. So an emission is always quoted with its MCE.",
    )
