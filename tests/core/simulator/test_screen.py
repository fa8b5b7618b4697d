import numpy as np
import pytest

from tests.core.simulator.plain import screen_pass, screen_rate
from tests.made_screen import simulate_screen


def passes(screen):
    return [screen_pass(screen.frame, "time_s", "CO_ppb", p.start, p.end) for p in screen.plumes]


@pytest.mark.parametrize("wind_angle", [0, 35, -60])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_plain_integration_recovers_the_rate(seed, wind_angle):
    screen = simulate_screen(seed, wind_angle=wind_angle)
    assert screen_rate(passes(screen), 28.01) == pytest.approx(screen.emission_rate_t_per_h["CO"], rel=0.05)


def test_the_passes_lie_in_one_plane_at_the_angle_asked():
    rows = np.concatenate([one[["lat", "lon", "direction"]] for one in passes(simulate_screen(1, wind_angle=35))])
    east, north = (rows[:, 1] - rows[:, 1].mean()) * np.cos(np.radians(rows[:, 0].mean())), rows[:, 0]
    assert abs(np.corrcoef(east, north)[0, 1]) > 0.999
    bearing = np.degrees(np.arctan(np.polyfit(north, east, 1)[0]))
    assert abs((bearing - rows[:, 2].mean()) % 180 - 90) == pytest.approx(35, abs=1)


def test_a_low_plume_hides_below_the_passes():
    screen = simulate_screen(1, plume_height=0, heights=[500, 800, 1100, 1400])
    assert screen_rate(passes(screen), 28.01) < 0.6 * screen.emission_rate_t_per_h["CO"]
