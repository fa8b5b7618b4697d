"""Small projects to export. Each plume holds 1 ppm CO, 9 ppm CO2 and 0.1 ppm CH4 in excess, unless it is the second."""

import os
from dataclasses import replace

import numpy as np
import pandas as pd

from smokelens import Method, define_plume
from smokelens.exports.contents import Contents
from smokelens.projects.batch import run_project
from smokelens.projects.project import Project
from smokelens.projects.records import new_entry, open_record, with_checksums

# 0.5 kg of carbon over 1 + 9 + 0.1 moles for each of CO, and for the second plume over 1 + 19 + 0.05.
EF_CO = [500 * 28.010 / 12.011 / moles for moles in (10.1, 20.05)]
MCE = [0.9, 0.95]
ER_CH4 = [100, 50]
WINDOWS = [(90, 160), (290, 360)]
AWKWARD = [
    '=HYPERLINK("x"), <script>alert(1)</script> $\\frac{$',
    'Río \'α\' """\nimport os; os.abort() # {0} {{ 7 * 7 }}\x07',
]


def write_data(path, start="2024-07-01T23:56:00Z", synthetic=False, methane="CH4_ppb"):
    """Two plumes, at 100–150 s and 300–350 s. With no start, the time is elapsed seconds."""
    seconds = np.arange(450)
    first, second = (((low <= seconds) & (seconds < low + 50)).astype(float) for low in (100, 300))
    stamps = start and (pd.Timestamp(start) + pd.to_timedelta(seconds, "s")).map(pd.Timestamp.isoformat)
    table = pd.DataFrame(
        ({"time": stamps} if start else {"time_s": seconds})
        | {"CO_ppm": 0.1 + first + second, "CO2_ppm": 400 + 9 * first + 19 * second}
        | {methane: 1900 + 100 * first + 50 * second, "benzene_ppb": np.nan}
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(("# This is synthetic data.\n" if synthetic else "") + table.to_csv(index=False), encoding="utf-8")
    return path


def picked(path, windows=WINDOWS, details=(), **changes):
    """Return an entry with plumes at some seconds from the file's start; `details` holds each one's other fields."""
    entry = replace(with_checksums(new_entry([path])), **changes)
    record = open_record(entry)
    first = round(record.clock.first)
    plumes = [
        define_plume(record, *(record.clock.stamp(first + edge) for edge in window), name=f"Plume {number}")
        for number, window in enumerate(windows, start=1)
    ]
    for index, fields in enumerate(details):
        plumes[index] = replace(plumes[index], **fields)
    return replace(entry, plumes=tuple(plumes))


def awkward(folder):
    """Return a synthetic entry whose every text is awkward, and whose second plume is rejected."""
    details = [{"name": text, "note": text, "label": text} for text in AWKWARD]
    details[1]["accepted"] = False
    path = write_data(folder / os.fsdecode("=données, 'x'.csv".encode()), synthetic=True, methane="=1+1 <b>")
    mapping = new_entry([path]).mapping.assigning("=1+1 <b>", "CH4:ppb")
    return picked(path, details=details, name="@" + AWKWARD[0], mapping=mapping)


def contents(*entries, method=None, options=None, **fields):
    project = Project(entries, method or Method(), **fields)
    return Contents(project, run_project(project), **options or {})
