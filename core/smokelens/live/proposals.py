"""Propose each plume of a growing record once its closing background is complete."""

from dataclasses import replace

from smokelens.live.records import extends
from smokelens.measurements.channel import Channel
from smokelens.measurements.record import Record
from smokelens.plumes.backgrounds.modes import background_spans
from smokelens.plumes.backgrounds.span_means import NEIGHBORHOOD
from smokelens.plumes.method import Method
from smokelens.plumes.picking.suggestions import candidates, suggest, worth_proposing
from smokelens.plumes.plume import Plume
from smokelens.plumes.result import Result

_USUAL = Method()
# Seconds searched behind the newest sample. A burn's baseline lies before its ignition, which can be hours ago.
_TRAILING = {"flight": 2 * NEIGHBORHOOD, "burn": 4 * 3600.0}
_WAIT_FOR_CO2 = 120.0  # seconds; after that its instrument is taken to have stopped
_STALE_SECONDS = 30.0


class Proposer:
    """A proposal stays as it was first made, unless its smoke turns out to go on."""

    def __init__(self) -> None:
        self.proposals: tuple[Plume, ...] = ()
        self._record: Record | None = None
        self._whole = False

    def update(self, record: Record, whole: bool = False, ended: bool = False) -> tuple[Plume, ...]:
        """With `whole`, the proposals are those of `suggest`; until the data have `ended`, the finished ones."""
        before, repeated = self._record, record is self._record and (self._whole or not whole)
        if repeated:
            return self.proposals
        self._record, self._whole = record, whole
        if record.co is None:
            self.proposals = ()
        elif whole or before is None or before.co is None or not _same_axis(record, before):
            self.proposals = tuple(one for one in suggest(record) if ended or is_finished(one, record))
        else:
            since = float(before.co.stream.time[-1]) - _TRAILING[record.kind]
            recent, windows = _candidates_since(record, since)
            for plume in worth_proposing(recent, [one for one in windows if not self._has(one)]):
                self._consider(plume, record)
        return self.proposals

    def _has(self, plume: Plume) -> bool:
        """Whether a proposal stands for this window already."""
        return any(
            one.overlaps(plume.span) and plume.end <= one.end + _USUAL.background_seconds for one in self.proposals
        )

    def _consider(self, plume: Plume, record: Record) -> None:
        if self._has(plume):
            return
        rivals = [one for one in self.proposals if one.overlaps(plume.span)]
        finished = is_finished(plume, record)
        if rivals or finished:
            kept = [one for one in self.proposals if one not in rivals]
            self.proposals = tuple(sorted([*kept, plume] if finished else kept, key=lambda one: one.start))


def is_finished(plume: Plume, record: Record, method: Method = _USUAL) -> bool:
    """Whether CO and CO2 have both been measured through the clean air after a plume."""
    if record.co is None:
        return False
    newest = float(record.co.stream.time[-1])
    if record.co2 and not record.co2.discrete:
        newest = min(newest, max(float(record.co2.stream.time[-1]), newest - _WAIT_FOR_CO2))
    after = [end for _, end in background_spans(plume, "linear", method) if end > plume.end]
    if not plume.backgrounds:
        return newest >= after[0]
    # A span that reaches the newest sample is still growing. With none, clean air may yet come.
    return newest > max(after, default=plume.end + NEIGHBORHOOD)


def still_holds(result: Result, record: Record) -> bool:
    """Whether a result from an earlier state of a live record can be shown for this one.

    Canisters and the cleanest air are sought well after a plume, so a recent result is renewed now and then.
    """
    then, plume = result.record, result.plume
    if then is record or not extends(record, then):
        return then is record
    waited = then.clock.last - plume.end
    recent = record.clock.last - then.clock.last < _STALE_SECONDS
    complete = waited > _WAIT_FOR_CO2 + result.method.background_seconds and is_finished(plume, then, result.method)
    return waited > 2 * NEIGHBORHOOD or (recent and complete)


def _same_axis(record: Record, before: Record) -> bool:
    """Whether proposals made on one record suit the other."""
    forms = [(one.kind, one.clock.first, one.co and (one.co.key, one.co.stream.time[0])) for one in (record, before)]
    return forms[0] == forms[1]


def _candidates_since(record: Record, since: float) -> tuple[Record, list[Plume]]:
    """Return the record from a time on, and its windows. Those near the cut lack their surroundings."""
    if since <= record.clock.first:
        return record, candidates(record)
    gases = [_since(one, since) for one in (record.co, record.co2) if one and one.stream.time[-1] > since]
    recent = replace(record, channels=tuple(gases))
    return recent, [one for one in candidates(recent) if one.start > since + NEIGHBORHOOD / 2]


def _since(channel: Channel, since: float) -> Channel:
    stream = channel.stream
    rows = slice(int(stream.time.searchsorted(since)), None)
    time, start, stop = stream.time[rows], stream.start[rows], stream.stop[rows]
    values = channel.values[rows, None].copy()
    recent = replace(stream, time=time, start=start, stop=stop, values=values, flags=None, totals=None)
    return replace(channel, stream=recent, index=0)
