import numpy as np
import pytest

import smokelens
from tests.made import TIME, WINDOW, analyzed, block, record


def co2_integral(result):
    return result.table().loc["CO2", "integral"]


DRIFTING = {"CO2_ppm": 400 + 0.01 * TIME + block(9)}


@pytest.mark.parametrize(
    ("mode", "spans", "background_at"),
    [
        ("linear", (), 199.5),
        ("linear", ((-0.5, 9.5), (259.5, 299.5)), 199.5),
        ("mean", ((-0.5, 9.5), (259.5, 299.5)), (10 * 4.5 + 40 * 279.5) / 50),
        ("before", (), 119.5),
        ("linear", ((-0.5, 9.5),), 4.5),
    ],
)
def test_a_drifting_background(mode, spans, background_at):
    """The window's middle is at 199.5 s; a background from another time is off by the drift between."""
    result = analyzed(record(**DRIFTING), smokelens.Plume(*WINDOW.span, backgrounds=spans), background=mode)
    assert co2_integral(result) == pytest.approx(9 * 80 + 100 * 0.01 * (199.5 - background_at))


def test_one_side_is_used_alone_and_that_is_said():
    result = analyzed(record(CO2_ppm=np.where(TIME < 250, 400 + block(9), np.nan)))
    assert result.mce == pytest.approx(0.9)
    assert any("CO2 there are data on one side only" in note for note in result.notes)


def test_cleanest_takes_every_species_where_co_is_lowest():
    haze = np.where(TIME < 40, 0.0, 0.2)
    result = analyzed(record(CO_ppm=0.1 + haze + block(1), CO2_ppm=400 + 20 * haze + block(9)), background="cleanest")
    assert co2_integral(result) == pytest.approx(9 * 80 + 4 * 100)


def test_fixed_values_take_any_unit_and_none_is_guessed():
    flight = record(CH4_ppb=1900 + block(100))
    plume = smokelens.define_plume(flight, 149.5, 249.5, fixed={"co": "100 ppb", "carbon dioxide": "0.0399 %"})
    result = analyzed(flight, plume)
    assert co2_integral(result) == pytest.approx(9 * 80 + 100)
    assert result.table().loc["CH4", "status"] == "no background"
    for text in ("0.1", "0.1 kg", "ppm"):
        with pytest.raises(smokelens.SmokeLensError, match="with its unit"):
            smokelens.define_plume(flight, 149.5, 249.5, fixed={"CO": text})


def test_no_background_gives_no_number():
    assert "No background" in analyzed(record(), smokelens.Plume(-0.5, 399.5)).reason
    assert "No fixed background" in analyzed(record(), background="fixed").reason


def test_the_default_mode_follows_the_kind():
    assert co2_integral(analyzed(record(kind="burn", **DRIFTING))) == pytest.approx(800)
    both_sides = smokelens.Plume(*WINDOW.span, backgrounds=((0, 10), (300, 310)))
    assert co2_integral(analyzed(record(kind="burn", **DRIFTING), both_sides)) == pytest.approx(720, rel=1e-4)
