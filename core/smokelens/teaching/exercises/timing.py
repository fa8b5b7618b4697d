"""Why lag and canisters matter."""

import pandas as pd

from smokelens.measurements.mapping import Mapping
from smokelens.plumes.plume import Plume
from smokelens.simulator import Simulation, simulate_transects
from smokelens.simulator.transects import CHANNELS
from smokelens.teaching.exercise import Attempt, Exercise, Task, Verdict, choice_task
from smokelens.teaching.scene import Scene, synthetic_tables

_ANALYZER = "CO2 analyser"
_LAG = 12.0  # s
_FILL = 10  # s
_BENZENE = next(channel for channel in CHANNELS if channel.species == "benzene")


def build() -> Exercise:
    simulation = simulate_transects(2, mce=0.93, mce_spread=0.06, peak_co_ppb=3000, lag=_LAG)
    (truth,), frame = simulation.plumes, simulation.frame
    fill = int(frame["CO_ppb"].to_numpy().argmax()) - 2
    starts = [int(truth.start) - 60, fill, int(truth.end) + 60]
    canisters = pd.DataFrame(
        {
            "start_s": [start - 0.5 for start in starts],
            "stop_s": [start + _FILL - 0.5 for start in starts],
            "benzene_WAS_ppb": [frame[_BENZENE.column].iloc[start : start + _FILL].mean() for start in starts],
        }
    )
    scene = Scene(
        "Lag and canisters",
        synthetic_tables(frame[["time_s", "CO_ppb", "CO2_ppm", "CH4_ppb"]], canisters),
        Plume(truth.start, truth.end + _LAG, phase_rule="threshold"),
        Mapping(kind="flight").with_column("CO2_ppm", instrument=_ANALYZER),
    )
    late, aligned = scene.result(), scene.with_lag(_ANALYZER, _LAG).result()
    shares = [f"{one.phases['smoldering'].carbon_share * 100:.0f} %" for one in (late, aligned)]
    lag_task = Task(
        "CO2 reaches its analyser through a longer tube, so it is recorded late, and the MCE of each sample swings "
        "wildly. Move the slider until the CO2 peaks stand right under the CO peaks.",
        _check_lag,
        lag_of=_ANALYZER,
    )
    return Exercise(
        "Lag and canisters",
        "A ratio of two gases means something only if both were measured in the same air. Two things break that. "
        "An instrument may lag: its readings come some seconds late. And some gases are caught in a canister, a "
        "flask that fills for a few seconds and is analysed later: the bars in the benzene trace.",
        scene,
        (lag_task, _canister_task(simulation, fill)),
        f"The lag made {shares[0]} of the smoke look like smoldering; the truth is {shares[1]}. Yet the whole "
        f"plume's MCE hardly moved ({late.mce:.3f}, then {aligned.mce:.3f}), since an area is the same wherever it "
        "lies in the window. Anything that pairs moments needs the clocks to agree, and a canister is such a moment. "
        "SmokeLens compares each one with the CO of its own filling time.",
        species="benzene",
    )


def _check_lag(attempt: Attempt) -> Verdict:
    error = attempt.result.record.mapping.instrument(_ANALYZER).lag - _LAG
    if abs(error) <= 1:
        return Verdict(True, f"The lag is {_LAG:.0f} s. In step, the MCE of each sample is nearly steady.")
    state, remedy = ("still comes after", "more") if error < 0 else ("now comes before", "less")
    return Verdict(False, f"CO2 {state} CO. Try {remedy} lag, and watch the bottom trace flatten.")


def _canister_task(simulation: Simulation, fill: int) -> Task:
    (truth,), frame = simulation.plumes, simulation.frame
    co = (frame["CO_ppb"].to_numpy() - CHANNELS[0].background) / 1000
    benzene = frame[_BENZENE.column].iloc[fill : fill + _FILL].mean() - _BENZENE.background

    def option(name: str, excess: float, comment: str) -> tuple[str, str]:
        outcome = f"That gives {benzene / excess:.2f} ppb/ppm, and the fire's true ratio is {truth.er['benzene']:.2f}."
        return f"{name}, {excess:.2f} ppm", f"{outcome} {comment}"

    options = (
        option("Plume mean", co[int(truth.start) : int(truth.end)].mean(), "The canister saw thicker smoke."),
        option("Peak", co.max(), "The peak lasted a moment; the canister also took in thinner smoke."),
        option("During the fill", co[fill : fill + _FILL].mean(), "Both gases come from the same air."),
    )
    return choice_task(
        f"One canister filled in the plume, from {fill} to {fill + _FILL} s, and held {benzene:.2f} ppb of excess "
        "benzene. The emission ratio (ER) is Δbenzene / ΔCO. Which ΔCO should you divide by?",
        dict(options),
        truth=options[-1][0],
    )
