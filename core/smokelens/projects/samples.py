"""The synthetic flight and burns that ship with the package."""

import json
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from smokelens.measurements.record import Record
from smokelens.plumes.geography import Fire
from smokelens.plumes.plume import define_plume
from smokelens.projects.project import Entry, Fuel, Project


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    paths: tuple[Path, ...]
    truth: dict[str, Any]

    def project(self, entry: Entry, record: Record) -> Project:
        """Return a project with the sample's windows, fires and fuel."""
        fuel = self.truth.get("fuel", {})
        plumes = tuple(
            define_plume(record, one["start"], one["end"], name=one["name"], label=one.get("fire") or "")
            for one in self.truth["plumes"]
        )
        properties = (fuel.get(key) for key in ("carbon_fraction", "nitrogen_fraction", "moisture"))
        entry = replace(
            entry,
            name=self.title.removesuffix(" (synthetic)"),
            plumes=plumes,
            fuel=Fuel(fuel.get("name", ""), *properties),
        )
        fires = tuple(Fire(one["name"], one["latitude"], one["longitude"]) for one in self.truth.get("fires", ()))
        return Project((entry,), fires=fires)


def sample_folder() -> Path:
    """In a checkout the samples are in sample_data; a wheel puts them beside the package."""
    package = Path(__file__).resolve().parents[1]
    installed = package.parent / "smokelens_samples"
    return installed if installed.is_dir() else package.parents[1] / "sample_data"


@cache
def samples() -> dict[str, Sample]:
    folder = sample_folder()
    listed = json.loads((folder / "samples.json").read_text(encoding="utf-8"))
    return {
        one["name"]: Sample(one["name"], one["title"], tuple(folder / name for name in one["files"]), one)
        for one in listed
    }
