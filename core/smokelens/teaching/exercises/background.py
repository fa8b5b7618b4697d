"""How a bad background misleads."""

from dataclasses import replace

import numpy as np

from smokelens.plumes.plume import Plume
from smokelens.simulator import simulate_transects
from smokelens.teaching.exercise import Attempt, Exercise, Task, Verdict, choice_task
from smokelens.teaching.scene import Scene, synthetic_tables
from smokelens.teaching.windows import mce_advice, spans_of, window_advice

_EXHAUST_PPM = 6.0
_EXHAUST_SECONDS = 80.0


def build() -> Exercise:
    simulation = simulate_transects(9, mce=0.93, peak_co_ppb=1000)
    (truth,), frame = simulation.plumes, simulation.frame
    first, last = truth.start - 20 - _EXHAUST_SECONDS, truth.start - 20
    through = np.clip((frame["time_s"] - first) / _EXHAUST_SECONDS, 0, 1)
    frame = frame.assign(CO2_ppm=frame["CO2_ppm"] + _EXHAUST_PPM * np.sin(np.pi * through) ** 2)
    spans = (first + 20, last - 20), (truth.end + 20, truth.end + 60)
    scene = Scene("A bad background", synthetic_tables(frame), Plume(truth.start, truth.end, backgrounds=spans))
    misled = scene.result()
    mended = scene.result(replace(scene.opening, backgrounds=((first - 50, first - 10), spans[1])))

    def check_spans(attempt: Attempt) -> Verdict:
        result = attempt.result
        if advice := window_advice(result, truth):
            return Verdict(False, advice)
        if advice := mce_advice(result, truth):
            named = {f"{side} green span": span for side, span in spans_of(result).items()}
            for name, (start, end) in (named | {"window": result.plume.span}).items():
                if start < last and first < end:
                    advice = f"The {name} still reaches into the exhaust. Drag it to where CO and CO2 are both flat."
            return Verdict(False, advice)
        return Verdict(True, f"MCE went from {misled.mce:.3f} to {result.mce:.3f}. The truth is {truth.mce:.3f}.")

    tasks = (
        choice_task(
            "Just before the smoke, the aircraft crossed a power station's exhaust: CO2 with no CO. The left green "
            "span sits in it. Look at the dashed line under the plume's CO2. What has that done to the MCE?",
            {
                "Made it too high": "The exhaust raises the dashed line, not the plume. Is the shaded CO2 above that "
                "line then bigger or smaller? MCE follows it.",
                "Made it too low": "The background is too high, so too much CO2 is subtracted and MCE falls.",
                "Nothing": "The exhaust is outside the window, but the background is subtracted from everything "
                "inside it. See how the dashed line cuts through the plume's CO2.",
            },
            truth="Made it too low" if misled.mce < truth.mce else "Made it too high",
        ),
        Task("Mend it: drag the left green span by its middle into clean air. Watch the MCE as you go.", check_spans),
    )
    return Exercise(
        "A bad background",
        "Hot flames turn nearly all of a fuel's carbon into CO2; a smoldering fire, which glows without flames, "
        "makes much more CO. The modified combustion efficiency, MCE = ΔCO2 / (ΔCO2 + ΔCO), tells them apart: about "
        "0.99 for flames and 0.80 for smoldering. Δ is the excess over background, so MCE is only as good as the "
        "background.",
        scene,
        tasks,
        f"The window never moved, and the background was off by under 1 % of the CO2 in the air. Yet MCE read "
        f"{misled.mce:.2f} in place of {mended.mce:.2f}, and the CO given off for each kg of fuel read "
        f"{misled.ef('CO'):.0f} g in place of {mended.ef('CO'):.0f} g. The excess is a small difference between "
        "large numbers. Check that the background is flat in every trace, and alike on both sides.",
    )
