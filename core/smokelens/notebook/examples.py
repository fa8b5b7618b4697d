"""The synthetic samples that come with the package."""

from smokelens.api import read
from smokelens.errors import SmokeLensError
from smokelens.measurements.record import Record
from smokelens.projects.samples import samples


def read_sample(name: str) -> Record:
    """Return the synthetic record "wildfire_flight", "pine_burn" or "peat_burn", to try things on."""
    if name not in samples():
        raise SmokeLensError(f"There is no sample “{name}”.", f"Give one of {', '.join(samples())}.")
    return read(*samples()[name].paths)
