"""The air at the newest sample: its CO and CO2, and the smoke that is passing."""

from dataclasses import dataclass

import numpy as np

from smokelens.measurements.channel import Channel
from smokelens.measurements.record import Record
from smokelens.plumes.analytes import analytes_of
from smokelens.plumes.backgrounds.clean_air import REACH
from smokelens.plumes.method import Method
from smokelens.plumes.plume import Plume

SO_FAR = "In smoke"
_BEHIND = {"flight": REACH, "burn": 4 * 3600.0}  # seconds in which the last clean air is sought
_MOST_SAMPLES = 2000  # for the clean level
_FEWEST_SAMPLES = 5
_CLEAN_SHARE = 0.02
_NOISE_SHARE = 0.1
_STEP_FROM_A_LOW_SAMPLE = 1.8  # σ, on average, in normal noise
_SMOKE_SIGMAS = 6
_CLEAN_AIR_VARIES = 0.3  # of its CO
_TAIL = 0.003  # of the highest CO so far
_STALE = 120.0  # seconds after which a reading is no longer the present one


@dataclass(frozen=True)
class Present:
    co: float  # ppm; NaN where it has stopped
    co2: float
    smoke: Plume | None  # from where CO last left the clean air, to the newest sample


def present_air(record: Record, method: Method) -> Present:
    analytes = analytes_of(record, method.instrument_rule)
    rows = (analytes.index("CO"), analytes.co2)
    co, co2 = (
        np.nan if row is None else _newest(analytes.rows[row].channel, record) * analytes.scale[row] for row in rows
    )
    return Present(co, co2, _passing_smoke(record, record.co) if record.co and np.isfinite(co) else None)


def _newest(channel: Channel, record: Record) -> float:
    patience = max(_STALE, 2 * channel.stream.step)
    values = channel.values[channel.stream.rows(record.clock.last - patience, np.inf)]
    values = values[np.isfinite(values)]
    return float(values[-1]) if len(values) else np.nan


def _passing_smoke(record: Record, co: Channel) -> Plume | None:
    stream = co.stream
    rows = stream.rows(record.clock.last - _BEHIND["burn" if record.kind == "burn" else "flight"], np.inf)
    valid = np.isfinite(co.values[rows])
    values, start, stop = co.values[rows][valid], stream.start[rows][valid], stream.stop[rows][valid]
    if len(values) < _FEWEST_SAMPLES:
        return None
    clean = float(np.quantile(values[:: len(values) // _MOST_SAMPLES + 1], _CLEAN_SHARE))
    # Smoke's own steps would pass for noise, so only those that start in the cleanest air count.
    steps = np.abs(np.diff(values))[values[:-1] <= np.quantile(values, _NOISE_SHARE)]
    noise = float(np.mean(steps)) / _STEP_FROM_A_LOW_SAMPLE if len(steps) else 0.0
    # The lowest fiftieth lies about 2σ under the clean air's mean.
    allowance = max((_SMOKE_SIGMAS + 2) * noise, _CLEAN_AIR_VARIES * abs(clean), _TAIL * (values.max() - clean))
    smoky = values > clean + allowance
    if not smoky[-2:].all():
        return None
    last_clean = np.flatnonzero(~smoky)[-1]
    return Plume(float(start[last_clean]), float(stop[-1]), SO_FAR)
