"""Find the plume and its background."""

from smokelens.plumes.plume import Plume
from smokelens.simulator import simulate_transects
from smokelens.simulator.transects import CHANNELS
from smokelens.teaching.exercise import Attempt, Exercise, Task, Verdict, number_task
from smokelens.teaching.scene import Scene, synthetic_tables
from smokelens.teaching.windows import mce_advice, window_advice

_PEAK = 400.0  # ppb: low enough that the background can be read off the same axis


def build() -> Exercise:
    simulation = simulate_transects(5, peak_co_ppb=_PEAK, noise=0.5)
    (truth,), clean = simulation.plumes, CHANNELS[0].background

    def check_window(attempt: Attempt) -> Verdict:
        advice = window_advice(attempt.result, truth) or mce_advice(attempt.result, truth)
        return Verdict(not advice, advice or "The window holds the whole plume, and both green spans are in clean air.")

    tasks = (
        Task(
            "The purple window is in the wrong place. Drag it by its middle onto the plume, then drag its two "
            "markers (||) so that it holds all of the rise in CO and little else.",
            check_window,
        ),
        number_task(
            "The dashed green line is the background: what the air would hold with no fire. It is measured in the "
            "green spans. Read its level off the CO axis.",
            "Background CO (ppb)",
            truth=clean,
            within=20,
            praise=f"Clean air here holds {clean:.0f} ppb of CO, and none of it came from this fire.",
            slips={
                0: "Even clean air holds some CO. Read the height of the flat part of the top trace.",
                CHANNELS[1].background: "That is the background of CO2. CO is the top trace.",
            },
            hint="Follow the flat part of the top trace to the axis on the left.",
        ),
        number_task(
            "At the plume's highest point, how much of the CO came from the fire?",
            "CO from the fire (ppb)",
            truth=_PEAK,
            within=35,
            praise=f"{_PEAK + clean:.0f} measured − {clean:.0f} background = {_PEAK:.0f} ppb from the fire.",
            slips={_PEAK + clean: "That is all the CO at the peak. Take away what clean air already held."},
            hint="Read the top of the CO peak, then subtract the background.",
        ),
    )
    return Exercise(
        "Find the plume",
        "An aircraft flies through a fire's smoke, its plume, and measures the air every second. Fires give off "
        "carbon monoxide (CO) and carbon dioxide (CO2), so both rise in the plume. Amounts are in ppm and ppb: "
        "molecules in a million, or in a billion, molecules of air. The results on the right are explained as you go.",
        Scene("Find the plume", synthetic_tables(simulation.frame), Plume(70, 150)),
        tasks,
        "Only the excess over background, written Δ, belongs to the fire. SmokeLens adds it up across the window "
        f"(the shaded area), and every result is a ratio of such areas. Look at the CO2 axis: over "
        f"{CHANNELS[1].background:.0f} ppm of background, the fire added only a few. CO shows best where the plume "
        "is; CO2 is where a careless background does harm.",
    )
