"""A follower on a clock that the test turns, and a logger that it drives."""

import numpy as np

from smokelens.live.follower import Follower
from smokelens.live.watching import WatchedFiles
from smokelens.measurements.mapping import Mapping

HEADER = "time,CO_ppb,CO2_ppm\n"


class Rig:
    def __init__(self, feed, mapping=None):
        self.now, self.mapping = 0.0, mapping or Mapping()
        self.follower = Follower("live", feed, lambda: self.now)

    def step(self, seconds=1.0):
        self.now += seconds
        self.follower.poll()
        return self.follower.latest(self.mapping)

    def rest(self):
        return self.step(1e4)

    @property
    def said(self):
        return " ".join(event.text for event in self.follower.feed.events)


def watching(*paths, mapping=None):
    return Rig(WatchedFiles(paths), mapping)


def append(path, content):
    with path.open("ab") as file:
        file.write(content.encode() if isinstance(content, str) else content)


def rows(first, stop):
    """Return lines whose CO is 100 plus their second."""
    start = np.datetime64("2024-07-01T12:00:00")
    return "".join(
        f"{start + np.timedelta64(second, 's')},{100 + second},{400 + second / 100}\n" for second in range(first, stop)
    )


def seconds_of(snapshot):
    return (snapshot.record.co.values - 100).astype(int).tolist()


def assert_same_rows(live, finished):
    assert [one.key for one in live.channels] == [one.key for one in finished.channels]
    for ours, theirs in zip(live.channels, finished.channels, strict=True):
        np.testing.assert_allclose(ours.values, theirs.values, rtol=1e-12, atol=1e-12, err_msg=ours.key)
        assert ours.valid == theirs.valid
    for ours, theirs in {(a.stream, b.stream) for a, b in zip(live.channels, finished.channels, strict=True)}:
        np.testing.assert_allclose(ours.time, theirs.time, rtol=0, atol=1e-6)
        flags = [np.zeros(one.values.shape) if one.flags is None else one.flags for one in (ours, theirs)]
        np.testing.assert_array_equal(*flags)
