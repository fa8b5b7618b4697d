"""The answers here are worked by hand from each task's text, or read off the traces."""

import math
import re
from dataclasses import replace

import pytest

from smokelens import Plume
from smokelens.teaching import progress
from smokelens.teaching.exercise import Attempt
from smokelens.teaching.exercises import exercises

PLUME, BACKGROUND, PHASES, CARBON, TIMING = range(5)


def check(exercise, task, plume=None, **answer):
    one = exercises()[exercise]
    return one.tasks[task].check(Attempt(one.scene.result(plume), **answer))


def moved(exercise, **changes):
    return replace(exercises()[exercise].scene.opening, **changes)


def numbers_in(exercise, task):
    return [float(one) for one in re.findall(r"(?<![\w.])\d+\.?\d*", exercises()[exercise].tasks[task].text)]


def test_no_task_passes_untouched_and_all_data_are_synthetic():
    assert len(exercises()) == 5
    for index, exercise in enumerate(exercises()):
        assert exercise.scene.record().synthetic
        assert not re.search(r"\bnan\b", exercise.explanation)
        assert not any(check(index, task).right for task in range(len(exercise.tasks)))


@pytest.mark.parametrize(
    ("plume", "advice"),
    [
        (Plume(70, 150), "to the right, to where CO rises"),
        (Plume(450, 550), "to the left, to where CO rises"),
        (Plume(310, 385), "left marker further left"),
        (Plume(260, 340), "right marker further right"),
        (Plume(100, 550), "Most of the window is clean air"),
        (Plume(275, 372), "right green span has smoke in it"),
        (Plume(380, 260), "markers are crossed"),
        (Plume(260, 385, backgrounds=((270, 300), (400, 430))), "left green span has smoke"),
        (Plume(260, 385, backgrounds=((200, 230), (700, 730))), "right green span holds no data"),
    ],
)
def test_a_wrong_window_is_told_what_to_try(plume, advice):
    verdict = check(PLUME, 0, plume)
    assert not verdict.right and advice in verdict.text


@pytest.mark.parametrize("span", [(267, 380), (275, 376), (230, 420)])
def test_any_fair_window_passes(span):
    assert check(PLUME, 0, Plume(*span)).right


def test_background_and_excess_are_read_off_the_trace():
    co = exercises()[PLUME].scene.record().series("CO")
    assert check(PLUME, 1, number=co.median()).right
    assert "CO2" in check(PLUME, 1, number=420).text
    assert check(PLUME, 2, number=co.max() - co.median()).right
    assert "Take away" in check(PLUME, 2, number=co.max()).text
    assert "too low" in check(PLUME, 2, number=200).text
    assert "Type a number" in check(PLUME, 2, number=math.inf).text


def test_the_bad_background_lowers_mce_until_it_is_moved():
    assert exercises()[BACKGROUND].scene.result().mce < 0.88  # the fire's is 0.93
    assert check(BACKGROUND, 0, choice="Made it too low").right
    assert not check(BACKGROUND, 0, choice="Nothing").right
    assert "left green span still" in check(BACKGROUND, 1, moved(BACKGROUND, backgrounds=((170, 210), (420, 460)))).text
    assert check(BACKGROUND, 1, moved(BACKGROUND, backgrounds=((100, 140), (420, 460)))).right
    assert "window still" in check(BACKGROUND, 1, Plume(200, 398, backgrounds=((100, 140), (420, 460)))).text


def test_flaming_and_smoldering():
    _, co2, co = numbers_in(PHASES, 0)
    assert check(PHASES, 0, number=round(co2 / (co2 + co), 2)).right
    assert "CO's share" in check(PHASES, 0, number=co / (co2 + co)).text
    assert "percentage" in check(PHASES, 0, number=round(100 * co2 / (co2 + co))).text
    assert "Too early" in check(PHASES, 1, moved(PHASES, transition=700)).text
    assert "Too late" in check(PHASES, 1, moved(PHASES, transition=1200)).text
    assert check(PHASES, 1, moved(PHASES, transition=None)).right  # where the analysis finds it
    options = exercises()[PHASES].tasks[2].options
    assert [one for one in options if check(PHASES, 2, choice=one).right] == ["NO (nitric oxide)"]


def test_the_carbon_adds_up_and_survives_dilution():
    shown = exercises()[CARBON].scene.result()
    in_co2, in_co = shown.ef("CO2") * 12 / 44, shown.ef("CO") * 12 / 28
    assert numbers_in(CARBON, 0)[0] == pytest.approx(shown.ef("CO2"), abs=1)
    assert check(CARBON, 0, number=in_co2).right
    assert "upside down" in check(CARBON, 0, number=shown.ef("CO2") * 44 / 12).text
    assert check(CARBON, 1, number=500 - in_co2 - in_co).right
    assert "carbon in CO." in check(CARBON, 1, number=in_co).text
    assert "Measure it first" in check(CARBON, 2, choice="About the same").text
    co = shown.record.series("CO").loc[shown.plume.end :]
    smoky = co.index[co > 110]
    far = Plume(smoky[0] - 5, smoky[-1] + 5)
    assert exercises()[CARBON].scene.result(far).ef("CO") == pytest.approx(shown.ef("CO"), rel=0.01)
    assert check(CARBON, 2, far, choice="About the same").right
    assert not check(CARBON, 2, far, choice="A quarter of it").right


def test_the_lag_that_lines_up_the_peaks_passes():
    exercise = exercises()[TIMING]
    task, record = exercise.tasks[0], exercise.scene.record()
    lag = record.series("CO2").idxmax() - record.series("CO").idxmax()
    low, right, high = (
        task.check(Attempt(exercise.scene.with_lag(task.lag_of, lag + error).result())) for error in (-4, 0, 4)
    )
    assert right.right and "more lag" in low.text and "less lag" in high.text


def test_only_the_co_of_the_fill_gives_the_analyzed_ratio():
    exercise = exercises()[TIMING]
    benzene = numbers_in(TIMING, 1)[-1]
    for option in exercise.tasks[1].options:
        ratio = benzene / float(option.split()[-2])
        agrees = ratio == pytest.approx(exercise.scene.result().er("benzene"), rel=0.1)
        assert check(TIMING, 1, choice=option).right == agrees == ("During the fill" in option)


def test_progress_adds_up(tmp_path):
    assert progress.finished(tmp_path) == set()
    progress.note_finished(tmp_path, "One")
    progress.note_finished(tmp_path, "Two")
    assert progress.finished(tmp_path) == {"One", "Two"}
