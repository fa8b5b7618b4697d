"""The age of the newest sample, in words. It runs from the sample's arrival, so no instrument's clock matters."""

from smokelens.live.follower import Snapshot
from smokelens.words import listing


def status_of(snapshot: Snapshot, now: float) -> tuple[str, bool]:
    """Return the text, and whether it is a warning."""
    if snapshot.ended:
        return "Replay ended", False
    if not snapshot.pulses:
        return "Waiting for data", True
    stopped = sorted((one for one in snapshot.pulses if now - one.arrived > one.patience), key=lambda one: -one.arrived)
    age = _duration(now - max(one.arrived for one in snapshot.pulses))
    if not stopped:
        return f"Newest sample {age} old", False
    silence = f"No data for {_duration(now - stopped[0].arrived)} from {listing((one.name for one in stopped), 2)}"
    return (silence if len(stopped) == len(snapshot.pulses) else f"Newest {age} old. {silence}"), True


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{int(max(seconds, 0))} s"
    return f"{int(seconds / 60)} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
