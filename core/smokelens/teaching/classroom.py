"""A different simulated file for each student, and the answer key."""

import hashlib
import os
import re
import secrets
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd

from smokelens.errors import SmokeLensError
from smokelens.exports.tidy_tables import csv_text
from smokelens.plumes.plume import Plume
from smokelens.projects.disk import write_atomically
from smokelens.simulator import Simulation
from smokelens.teaching.sandbox import DIALS, Settings
from smokelens.teaching.scene import Scene, synthetic_tables

STUDENTS = "students"
KEY = "answer_key.csv"
MCE_RANGE = 0.03
MOST_STUDENTS = 500
_LONGEST_STEM = 50  # characters, of up to four bytes each
_WIDEST_RANGE = 0.2


def numbered_names(count: int) -> list[str]:
    _require_class_size(count)
    return [f"Student {number:02d}" for number in range(1, count + 1)]


def listed_names(text: str) -> list[str]:
    """Return the names of a list with one on each line."""
    names = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
    _require_class_size(len(names))
    return names


def new_seed() -> int:
    """Return a seed that students, who have the simulator too, will not guess."""
    return secrets.randbelow(10**9)


def class_files(names: Sequence[str], seed: int, settings: Settings, mce_range: float = MCE_RANGE) -> dict[str, bytes]:
    """Return the key and the students' files, by relative path.

    Each student's MCE is drawn from within `mce_range` of the settings' own, so that answers cannot be shared.
    A file depends on the seed and its own name alone, so a latecomer changes nobody else's.
    """
    if not 0 <= mce_range <= _WIDEST_RANGE:
        raise SmokeLensError(f"The range of MCE cannot be {mce_range:g}.", f"Give 0 to {_WIDEST_RANGE}.")
    lowest, highest = max(settings.mce - mce_range, DIALS["mce"].low), min(settings.mce + mce_range, DIALS["mce"].high)
    files, rows = {}, []
    for name, stem in zip(names, _file_stems(names), strict=True):
        random = np.random.default_rng(int.from_bytes(hashlib.sha256(f"{seed} {stem}".encode()).digest()))
        own = replace(settings, mce=float(random.uniform(lowest, highest)))
        simulation = own.simulate(int(random.integers(2**63)))
        files[f"{STUDENTS}/{stem}.csv"] = simulation.csv_text().encode()
        made_with = {f"class_{dial}": value for dial, value in asdict(settings).items()}
        made_with |= {"class_mce_range": mce_range, "class_seed": seed, "synthetic": True}
        rows.append({"student": name, "file": f"{stem}.csv"} | _answers(simulation, settings.lag) | made_with)
    # Excel needs the mark to read names as UTF-8.
    return {KEY: csv_text(pd.DataFrame(rows)).encode("utf-8-sig"), **files}


def write_class(folder: Path, files: dict[str, bytes]) -> None:
    """Write a class set. It never replaces or joins another, whose key would then be lost or wrong."""
    for name in (KEY, STUDENTS):
        if (folder / name).exists():
            remedy = "Nothing was written. Name a new folder, or move the old set away."
            raise SmokeLensError(f"It already holds “{name}”.", remedy, str(folder))
    try:
        os.fsencode("".join(files))
    except UnicodeEncodeError:
        cause = "A student's name has letters that file names cannot hold in this locale."
        raise SmokeLensError(cause, "Nothing was written. Set PYTHONUTF8=1.", str(folder)) from None
    for path, content in files.items():
        write_atomically(folder / path, content)


def _require_class_size(count: int) -> None:
    if not 1 <= count <= MOST_STUDENTS:
        raise SmokeLensError(f"A class cannot have {count} students.", f"Give from 1 to {MOST_STUDENTS}.")


def _file_stems(names: Iterable[str]) -> list[str]:
    """Letters and digits only, distinct even where case is ignored. The ending keeps off Windows' CON and NUL."""
    stems: dict[str, str] = {}
    for name in names:
        words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name))
        base = "_".join(words)[:_LONGEST_STEM] or "student"
        stem, copy = f"{base}_smoke", 1
        while stem.casefold() in stems:
            copy += 1
            stem = f"{base}_{copy}_smoke"
        stems[stem.casefold()] = stem
    return list(stems.values())


def _answers(simulation: Simulation, lag: float) -> dict[str, float]:
    """The truth, and what a well-placed window gives: noise and drift keep even that from the truth."""
    (truth,) = simulation.plumes
    window = Plume(truth.start + min(lag, 0), truth.end + max(lag, 0))
    result = Scene("", synthetic_tables(simulation.frame), window).result()
    answers = {
        "start_s": window.start,
        "end_s": window.end,
        "true_mce": truth.mce,
        "analysed_mce": result.mce,
        "analysed_mce_uncertainty": result.mce_uncertainty,
        "analysed_ef_CO_g_per_kg": result.ef("CO"),
    }
    answers |= {f"true_ef_{name}_g_per_kg": value for name, value in truth.ef.items()}
    for name, value in truth.er.items():
        if name != "CO":
            answers[f"true_er_{name}_{'ppm' if name == 'CO2' else 'ppb'}_per_ppm"] = value
    return {name: float(f"{value:.5g}") for name, value in answers.items()}
