"""A group's samples summed up to each short block, so that any mean of every species is a difference of two rows."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from smokelens.arrays import Floats, Ints
from smokelens.plumes.analytes import Group
from smokelens.plumes.method import BelowDetection

_CHUNK = 64  # blocks that are summed at once; a window further on needs only a few more chunks


@dataclass(frozen=True)
class BlockSums:
    middles: Floats  # each block's mean time
    total: Floats  # blocks + 1 × species: the sum of all samples before each block
    count: NDArray[np.int32]  # the same for the number of valid ones

    def means(self, first: Ints, after: Ints) -> Floats:
        """Return each species' mean from some first blocks up to others, or NaN where it has no sample."""
        total, count = self.total.take(after, axis=0), self.count.take(after, axis=0)
        total -= self.total.take(first, axis=0)
        count -= self.count.take(first, axis=0)
        with np.errstate(invalid="ignore"):  # with no sample, this is 0 / 0
            total /= count
        return total


@dataclass
class _Kept:
    """What was last summed for a group, in blocks of one size."""

    stride: int
    below_detection: BelowDetection
    chunks: dict[int, BlockSums] = field(default_factory=dict)
    blocks: range = range(0)
    sums: BlockSums | None = None


_kept: WeakKeyDictionary[Group, _Kept] = WeakKeyDictionary()


def block_sums(group: Group, rows: slice, stride: int, below_detection: BelowDetection) -> BlockSums:
    """Return the sums over some rows, in blocks of `stride` rows that are counted from the stream's first."""
    blocks = range(rows.start // stride, rows.stop // stride)
    kept = _kept.get(group)
    if kept is None or (kept.stride, kept.below_detection) != (stride, below_detection):
        kept = _Kept(stride, below_detection)
    if kept.sums is not None and kept.blocks == blocks:
        return kept.sums
    numbers = range(blocks.start // _CHUNK, blocks.stop // _CHUNK + 1)
    chunks = {one: kept.chunks.get(one) or _sum_chunk(group, one, stride, below_detection) for one in numbers}
    whole, skipped = _joined(list(chunks.values())), blocks.start - numbers.start * _CHUNK
    wanted = slice(skipped, skipped + len(blocks) + 1)
    sums = BlockSums(whole.middles[wanted][: len(blocks)], whole.total[wanted], whole.count[wanted])
    _kept[group] = _Kept(stride, below_detection, chunks, blocks, sums)
    return sums


def _sum_chunk(group: Group, number: int, stride: int, below_detection: BelowDetection) -> BlockSums:
    first = number * _CHUNK * stride
    blocks = min(_CHUNK, (len(group.stream.time) - first) // stride)
    rows = slice(first, first + blocks * stride)
    values = group.take(rows, below_detection).reshape(blocks, stride, len(group.rows))
    valid = np.isfinite(values)
    values[~valid] = 0.0
    total, count = _zeros(blocks, len(group.rows))
    np.cumsum(values.sum(axis=1), axis=0, out=total[1:])
    np.cumsum(valid.sum(axis=1, dtype=np.int32), axis=0, out=count[1:])
    return BlockSums(group.stream.time[rows].reshape(blocks, stride).mean(axis=1), total, count)


def _zeros(blocks: int, species: int) -> tuple[Floats, NDArray[np.int32]]:
    return np.zeros((blocks + 1, species)), np.zeros((blocks + 1, species), dtype=np.int32)


def _joined(chunks: list[BlockSums]) -> BlockSums:
    middles = np.concatenate([chunk.middles for chunk in chunks])
    total, count = _zeros(len(middles), chunks[0].total.shape[1])
    for index, chunk in enumerate(chunks):
        before, rows = index * _CHUNK, slice(index * _CHUNK + 1, index * _CHUNK + len(chunk.total))
        np.add(total[before], chunk.total[1:], out=total[rows])
        np.add(count[before], chunk.count[1:], out=count[rows])
    return BlockSums(middles, total, count)
