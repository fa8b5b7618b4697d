import pytest


@pytest.fixture
def saved(tmp_path):
    """Return what writes a user's table, and gives its path."""

    def write(content):
        (tmp_path / "k.csv").write_bytes(content)
        return tmp_path / "k.csv"

    return write
