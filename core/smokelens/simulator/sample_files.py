"""Write the sample files, and samples.json with their true answers."""

import json
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path

from smokelens.measurements.species import require_species
from smokelens.simulator.burns import PEAT_BURN, PINE_BURN, Burn, simulate_burn
from smokelens.simulator.flight import CREEK, RIDGE, START, simulate_flight
from smokelens.simulator.fuels import WILDFIRE
from smokelens.simulator.simulation import TruePlume


def write_samples(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    samples = [
        _write_flight(folder, seed=1),
        _write_burn(folder, "pine_burn", "Flaming pine burn (synthetic)", PINE_BURN, seed=2),
        _write_burn(folder, "peat_burn", "Smoldering peat burn (synthetic)", PEAT_BURN, seed=3),
    ]
    _write(folder / "samples.json", json.dumps(samples, indent=1) + "\n")


def _write_flight(folder: Path, seed: int) -> dict[str, object]:
    flight = simulate_flight(seed)
    files = {"wildfire_flight.ict": flight.continuous, "wildfire_canisters.ict": flight.canisters}
    for name, text in files.items():
        _write(folder / name, text)
    fires: list[dict[str, object]] = []
    for fire in (RIDGE, CREEK):
        latitude, longitude = fire.position()
        fires.append({"name": fire.name, "latitude": round(latitude, 5), "longitude": round(longitude, 5)})
    fires[0]["emission_rate_t_per_h"] = _by_species(RIDGE.emission_rates(WILDFIRE))
    fires[0]["screen"] = [plume.name for plume in flight.plumes if plume.name.startswith("Screen")]
    return {
        "name": "wildfire_flight",
        "title": "Wildfire flight (synthetic)",
        "kind": "flight",
        "files": list(files),
        "fires": fires,
        "plumes": [_answers(plume, start=_iso(plume.start), end=_iso(plume.end)) for plume in flight.plumes],
    }


def _write_burn(folder: Path, name: str, title: str, burn: Burn, seed: int) -> dict[str, object]:
    simulation = simulate_burn(seed, burn)
    simulation.write_csv(folder / f"{name}.csv")
    return {
        "name": name,
        "title": title,
        "kind": "burn",
        "files": [f"{name}.csv"],
        "fuel": {
            "name": burn.name,
            "carbon_fraction": burn.fuel.carbon_fraction,
            "nitrogen_fraction": burn.nitrogen_fraction,
            "moisture": burn.moisture,
        },
        "plumes": [_answers(p, start=p.start, end=p.end, transition=p.transition) for p in simulation.plumes],
    }


def _answers(plume: TruePlume, **times: object) -> dict[str, object]:
    return {
        "name": plume.name,
        "fire": plume.fire,
        **times,
        "mce": round(plume.mce, 6),
        "speciated_carbon_share": round(plume.speciated_carbon_share, 6),
        "er": _by_species(plume.er),
        "ef": _by_species(plume.ef),
    }


def _by_species(values: Mapping[str, float]) -> dict[str, float]:
    return {require_species(name).name: float(f"{value:.6g}") for name, value in values.items()}


def _iso(seconds: float) -> str:
    return f"{START + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%S}"


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")
