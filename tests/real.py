"""Other people's measurements, read in place from beside the checkout."""

import os
from pathlib import Path

import pytest

REAL = Path(os.environ.get("SMOKELENS_REAL_DATA", Path(__file__).parents[2] / "shared" / "real"))


def real_file(relative):
    """Return the path of a real file, or skip the test where it is absent."""
    path = REAL / relative
    if not path.exists():
        pytest.skip(f"real data file {relative} is absent; set SMOKELENS_REAL_DATA to its folder")
    return path
