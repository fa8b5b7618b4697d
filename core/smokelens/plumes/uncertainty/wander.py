"""How far a background can be wrong, asked of the record itself.

The window and its background spans are slid over smoke-free air nearby. There the true excess is zero, so each
place gives a false excess: one sample of the error under the plume, for every species at once.

The plume gives two more samples of that error: half the difference between its two sides, and the intercept of its
mixing line. A 95 % interval is 1.96 σ, or 3.84 σ². Each of these two stands for one σ², and the trials for the rest.
"""

import math
from dataclasses import dataclass

import numpy as np

from smokelens.arrays import Floats, Ints, divide, zero_for_nan
from smokelens.plumes.analytes import CO, Group
from smokelens.plumes.backgrounds.clean_air import REACH, Surroundings
from smokelens.plumes.backgrounds.modes import Backgrounds
from smokelens.plumes.uncertainty.block_sums import block_sums
from smokelens.plumes.uncertainty.noise import Z95, student_95
from smokelens.plumes.window import Window

_MOST_TRIALS = 32
_NEARBY = 400.0  # seconds from the window at which a trial counts half
_ENOUGH = 3.0  # independent trials
_LEAST_SHRUNK = 0.5  # of the window's length, for the interval still to be called 95 %
_MOST_INTERCEPT = 3  # σ of the trials; a larger intercept is no error of the background, but a mixture of smokes
_RANDOM_WALK = 1 / math.sqrt(3)  # its false excess, over half the difference between its two sides
_WINDOW_AND_TWO_SPANS = 3
_SHORTEST_PATTERN = 30.0  # seconds
_REGION = 600.0  # seconds; sums are kept while a dragged window stays within this


@dataclass(frozen=True)
class Wander:
    """False excesses in inside units, trials × species, scaled so that a column's root sum of squares is 95 %."""

    false_excess: Floats
    enough_air: bool  # whether there was enough smoke-free air to call the interval 95 %


@dataclass(frozen=True)
class _Pattern:
    """A window and then its spans, in seconds from the window's start. The false excess is Σ weight × mean."""

    start: Floats
    stop: Floats
    weight: Floats

    @property
    def length(self) -> float:
        return float(self.stop[0])

    def shrunk(self, factor: float) -> "_Pattern":
        """Shorten the window, and the distances to its spans. The spans keep their lengths where they can."""
        if factor == 1:
            return self
        lengths = np.minimum(self.stop - self.start, max(factor * self.length, _SHORTEST_PATTERN))
        before = self.start + self.stop < self.length
        start = np.where(before, self.stop * factor - lengths, self.start * factor)
        stop = start + lengths
        start[0], stop[0] = 0.0, factor * self.length
        return _Pattern(start, stop, self.weight)

    def blocks(self, middles: Floats, places: Floats) -> tuple[Ints, Ints]:
        """Return the first block of each piece at each place, and the one after its last. No two share a block."""
        first, after = (middles.searchsorted(edge[:, None] + places) for edge in (self.start, self.stop))
        after[0] = np.maximum(after[0], first[0] + 1)
        for piece in range(1, len(first)):
            if self.start[piece] + self.stop[piece] < self.length:
                after[piece] = np.minimum(after[piece], first[0])
                first[piece] = np.minimum(first[piece], after[piece] - 1)
            else:
                first[piece] = np.maximum(first[piece], after[0])
                after[piece] = np.maximum(after[piece], first[piece] + 1)
        return np.minimum(np.maximum(first, 0), len(middles)), np.minimum(np.maximum(after, 0), len(middles))


def measure_wander(window: Window, intercept: Floats) -> Wander:
    """Return the false excesses of every species. `intercept` is that of its mixing line, or NaN."""
    near, backgrounds = window.surroundings, window.backgrounds
    sides_differ = zero_for_nan(backgrounds.doubt)
    if backgrounds.mode == "cleanest":  # its difference from the nearest air is an error that is known, not a sample
        sides_differ = Z95 * sides_differ
    pattern = _pattern(near, backgrounds)
    found = _find_places(near, pattern)
    if found is None:
        return Wander(sides_differ[None], enough_air=False)
    means = _trial_means(window, pattern.shrunk(found.factor), found.times)
    trials = _weighted(np.einsum("p,pts->ts", pattern.weight, means), found.weights)
    if len(means) == _WINDOW_AND_TWO_SPANS:
        # A steady drift parts the sides too, but the line between them takes it out. The trials show how much it is.
        usual_difference = _weighted((means[2] - means[1]) / 2, found.weights)
        harm = divide(_root_sum_of_squares(trials), _RANDOM_WALK * _root_sum_of_squares(usual_difference))
        sides_differ = sides_differ * np.fmin(harm, 1) if backgrounds.mode in ("auto", "linear") else sides_differ
    # Few trials leave σ in doubt. Over a half-length pattern, air that wanders as a random walk errs √2 less.
    # A pattern that had to shrink further shows mostly noise, which a longer window would not make worse.
    widening = float(student_95(np.array(found.independent + 2))) / Z95 / math.sqrt(max(found.factor, _LEAST_SHRUNK))
    trials *= widening * zero_for_nan(window.scale)
    sigma = _root_sum_of_squares(trials)
    two_sided = np.isfinite(backgrounds.before + backgrounds.after)
    trials *= np.sqrt(Z95**2 - two_sided - np.isfinite(intercept))
    intercept = np.clip(zero_for_nan(intercept), -_MOST_INTERCEPT * sigma, _MOST_INTERCEPT * sigma)
    enough_air = found.independent >= _ENOUGH and found.factor >= _LEAST_SHRUNK
    return Wander(np.vstack([trials, sides_differ, intercept]), enough_air)


def _weighted(trials: Floats, weights: Floats) -> Floats:
    """Scale trials × species so that a column's root sum of squares is its weighted root mean square."""
    measured = np.isfinite(trials)
    total_weight = np.maximum(weights @ measured, weights.min())
    scaled = trials * np.sqrt(weights)[:, None]
    scaled *= 1 / np.sqrt(total_weight)
    scaled[~measured] = 0.0
    return scaled


def _root_sum_of_squares(trials: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("ts,ts->s", trials, trials)))


def _pattern(near: Surroundings, backgrounds: Backgrounds) -> _Pattern:
    """The spans of each side count as one, of their whole length and at their mean time."""
    plume = near.plume
    own_spans = backgrounds.mode not in ("cleanest", "fixed")
    given = backgrounds.spans if own_spans else near.clean_spans
    spans = np.array([span for span in given if np.isfinite(near.mean_co(span))]).reshape(-1, 2)
    middles, lengths = spans.mean(axis=1), spans[:, 1] - spans[:, 0]
    later = middles >= plume.middle
    two_sided = later.any() and not later.all()
    share_after = float(backgrounds.blend[CO]) if own_spans and two_sided else later.sum() / max(len(later), 1)
    start, stop, weight = [plume.start], [plume.end], [1.0]
    for side, share in ((~later, 1 - share_after), (later, share_after)):
        if side.any():
            half = lengths[side].sum() / 2
            middle = middles[side] @ lengths[side] / (2 * half)
            start.append(middle - half)
            stop.append(middle + half)
            weight.append(-share)
    return _Pattern(np.array(start) - plume.start, np.array(stop) - plume.start, np.array(weight))


@dataclass(frozen=True)
class _Places:
    """Where a pattern fits into smoke-free air."""

    factor: float  # by which the pattern had to shrink
    times: Floats  # of the window's start
    weights: Floats
    independent: float  # the number of trials that they amount to


def _find_places(near: Surroundings, pattern: _Pattern) -> _Places | None:
    """Halve the pattern until it fits often enough."""
    start, stop = near.blocks(*near.around)
    if len(pattern.weight) == 1 or len(start) < 2:
        return None
    co, middles = near.co.over(start, stop), (start + stop) / 2
    unfit = near.holds_smoke(start, stop, co) | ~near.at_the_plumes_level(start, stop)
    unfit_so_far = np.append(0, np.cumsum(unfit))
    seconds_so_far = np.append(0, np.cumsum(np.where(np.isfinite(co), stop - start, 0)))
    shortest = max(_SHORTEST_PATTERN, 3 * near.co_channel.stream.step)
    places, best, factor = start[~unfit], None, 1.0
    while best is None or best.independent < _ENOUGH:
        shrunk = pattern.shrunk(factor)
        first, after = shrunk.blocks(middles, places)
        smoke_free = unfit_so_far[after] == unfit_so_far[first]
        measured = seconds_so_far[after] - seconds_so_far[first] > (shrunk.stop - shrunk.start)[:, None] / 2
        times = places[(smoke_free & measured).all(axis=0)]
        if len(times):
            times = times[:: math.ceil(len(times) / _MOST_TRIALS)]
            weights = _nearness(near, times, shrunk.length)
            independent = _independent(times, weights, max(shrunk.length / 2, shortest))
            if best is None or independent >= min(best.independent + 1, _ENOUGH):
                best = _Places(factor, times, weights, independent)
        if factor * (pattern.stop.max() - pattern.start.min()) < shortest:
            break
        factor /= 2
    return best


def _nearness(near: Surroundings, places: Floats, length: float) -> Floats:
    distance = np.maximum(near.plume.start - places - length, places - near.plume.end)
    return np.asarray(1 / (1 + (distance / (_NEARBY * near.reach / REACH)) ** 2))


def _independent(places: Floats, weights: Floats, spacing: float) -> float:
    """Return how many trials count. Those nearer to each other than `spacing` see much the same air."""
    alike = np.exp(-np.abs(places[:, None] - places) / (spacing / 2))
    return float(weights.sum() ** 2 / (weights @ alike @ weights))


def _trial_means(window: Window, pattern: _Pattern, places: Floats) -> Floats:
    """Return the mean over each piece of the pattern at each place: pieces × trials × species."""
    near, groups = window.surroundings, window.analytes.groups
    region, first = _REGION * near.reach / REACH, near.record.clock.first
    start, end = ((edge - first) / region for edge in near.around)

    def means_of(group: Group) -> Floats:
        rows = group.stream.rows(first + math.floor(start) * region, first + math.ceil(end) * region)
        stride = max(1, round(near.block_seconds / group.stream.step))
        sums = block_sums(group, rows, stride, near.method.below_detection)
        return sums.means(*pattern.blocks(sums.middles, places))

    if len(groups) == 1 and not groups[0].discrete:
        return means_of(groups[0])
    means = np.full((len(pattern.weight), len(places), len(window.analytes.rows)), np.nan)
    for group in groups:
        if not group.discrete:
            means[:, :, group.rows] = means_of(group)
    return means
