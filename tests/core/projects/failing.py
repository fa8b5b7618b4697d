"""An opener that fails as an entry's name says. Worker processes import it."""

import os

from smokelens.projects.records import open_record


def open_or_fail(entry):
    if entry.name == "crash":
        os._exit(9)
    if entry.name == "fault":
        raise KeyError("surprise")
    return entry, open_record(entry), []
