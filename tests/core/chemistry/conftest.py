import pandas as pd
import pytest

from smokelens.campaign.emissions import EmissionSet


@pytest.fixture
def smoke():
    """Return a maker of sets from one quantity, given by species name."""

    def make(values, quantity="ef", **facts):
        return EmissionSet(
            "plume", table=pd.DataFrame({"species": list(values), quantity: list(values.values())}), **facts
        )

    return make
