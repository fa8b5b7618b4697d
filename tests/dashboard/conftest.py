import pytest

from smokelens.simulator import simulate_transects


@pytest.fixture
def flight_file(tmp_path):
    """A synthetic flight of three plumes, in a folder of its own."""
    path = tmp_path / "data" / "flight.csv"
    path.parent.mkdir()
    simulate_transects(1, plumes=3, mce=[0.86, 0.9, 0.95]).write_csv(path)
    return path
