"""A ring buffer of one stream's latest blocks, addressed by absolute sample position.

Blocks are never written to again, so the ring keeps them rather than copies of them. Adding one
and taking a `History` both cost microseconds, and a reader needs no lock however long it takes.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from acquisition.capture import Channel
from acquisition.source import Block, Stream
from analysis.arrays import Floats


def edge_times(periods_s: Floats, start_s: float) -> Floats:
    """The times at which a counter's periods end. A lost period counts as a typical one."""
    known = np.isfinite(periods_s)
    if not known.all():
        periods_s = np.where(known, periods_s, np.median(periods_s[known]) if known.any() else 0)
    return start_s + np.cumsum(periods_s)


class _Piece(NamedTuple):
    start: int
    stop: int
    start_s: float
    stop_s: float
    samples: Floats


@dataclass(frozen=True, eq=False)
class History:
    """What a ring held at one moment. It never changes."""

    stream: Stream
    pieces: tuple[_Piece, ...] = ()
    gaps: tuple[tuple[int, int], ...] = ()

    @property
    def start(self) -> int:
        return self.pieces[0].start if self.pieces else 0

    @property
    def stop(self) -> int:
        return self.pieces[-1].stop if self.pieces else 0

    def position(self, time_s: float) -> int:
        """The position of the sample at `time_s`, kept within what is held."""
        if not self.pieces or time_s <= self.pieces[0].start_s:
            return self.start
        if time_s >= self.pieces[-1].stop_s:
            return self.stop
        if rate_hz := self.stream.rate_hz:
            return round((time_s - self.stream.channels[0].start_s) * rate_hz)
        piece = self.pieces[bisect_right(self.pieces, time_s, key=attrgetter("stop_s"))]
        edges_s = edge_times(piece.samples[0], piece.start_s)
        return piece.start + int(np.searchsorted(edges_s, time_s, "right"))

    def time_s(self, position: int) -> float:
        """When the sample at `position` was taken, or a counter's period there began."""
        origin_s = self.stream.channels[0].start_s
        if rate_hz := self.stream.rate_hz:
            return origin_s + position / rate_hz
        if not self.pieces:
            return origin_s
        piece = self.pieces[
            max(bisect_right(self.pieces, position, key=attrgetter("start")), 1) - 1
        ]
        before = piece.samples[0, : max(position - piece.start, 0)]
        return float(edge_times(before, piece.start_s)[-1]) if before.size else piece.start_s

    def blocks(self, start: int, stop: int) -> Iterator[Block]:
        """The samples from `start` to `stop` as they were delivered, without copying."""
        first = bisect_right(self.pieces, start, key=attrgetter("stop"))
        last = bisect_left(self.pieces, stop, key=attrgetter("start"))
        for piece in self.pieces[first:last] if stop > start else ():
            begin = max(start, piece.start)
            part = piece.samples[:, begin - piece.start : stop - piece.start]
            yield Block(self.stream.name, begin, part)

    def read(self, start: int, stop: int, rows: slice = slice(None)) -> Floats:
        """A copy shaped (channels, stop - start), with NaN where nothing is held."""
        count = len(self.stream.channels[rows])
        parts: list[Floats] = [np.empty((count, 0))]
        at = start
        for block in self.blocks(start, stop):
            if block.start > at:
                parts.append(np.full((count, block.start - at), np.nan))
            parts.append(block.samples[rows])
            at = block.start + block.samples.shape[1]
        if stop > at:
            parts.append(np.full((count, stop - at), np.nan))
        return np.concatenate(parts, axis=1)

    def channels(self, start_s: float, stop_s: float) -> list[Channel]:
        """A stretch of each channel. Samples are copied only when, and by whom, they are read."""
        start, stop = self.position(start_s), self.position(stop_s)
        gaps = tuple(
            (max(begin, start) - start, min(end, stop) - start)
            for begin, end in self.gaps
            if end > start and begin < stop
        )
        first_s = self.time_s(start)
        return [
            Channel(replace(info, start_s=first_s), _Row(self, row, range(start, stop)), gaps)
            for row, info in enumerate(self.stream.channels)
        ]


@dataclass(frozen=True, eq=False)
class _Row:
    """See `capture.Samples`."""

    history: History
    row: int
    positions: range

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, where: slice, /) -> Floats:
        wanted = self.positions[where]
        rows = slice(self.row, self.row + 1)
        return self.history.read(wanted.start, wanted.stop, rows)[0, :: wanted.step]


class RingBuffer:
    """Keeps at least the last `keep_s` seconds. One thread appends; any may take `history`.

    `start_s` is when a counter's first period begins, where that is not the stream's own start.
    """

    def __init__(self, stream: Stream, keep_s: float, start_s: float | None = None) -> None:
        self.keep_s = keep_s
        self.history = History(stream)
        self._start_s = stream.channels[0].start_s if start_s is None else start_s

    def append(self, block: Block) -> tuple[float, float] | None:
        """Add `block`, and return the times of the gap that it leaves, if any.

        A block that starts before the end of the last one starts the ring anew.
        """
        if not block.samples.shape[1]:
            return None
        old = self.history
        if block.start < old.stop:
            old = History(old.stream)
        piece, gaps, gap_s = self._timed(old, block), old.gaps, None
        if old.pieces and block.start > old.stop:
            gaps += ((old.stop, block.start),)
            gap_s = old.pieces[-1].stop_s, piece.start_s
        expired = bisect_right(old.pieces, piece.stop_s - self.keep_s, key=attrgetter("stop_s"))
        # One piece more is kept, so that a gap across the oldest moment is still known as one.
        pieces = (*old.pieces[max(expired - 1, 0) :], piece)
        gaps = tuple(gap for gap in gaps if gap[1] > pieces[0].start)
        self.history = History(old.stream, pieces, gaps)
        return gap_s

    def _timed(self, old: History, block: Block) -> _Piece:
        stop = block.start + block.samples.shape[1]
        if old.stream.rate_hz:
            start_s, stop_s = old.time_s(block.start), old.time_s(stop)
            return _Piece(block.start, stop, start_s, stop_s, block.samples)
        length_s = float(edge_times(block.samples[0], 0.0)[-1])
        start_s = self._start_s
        if old.pieces:
            # Nobody timed the lost pulses, so they are taken to be like those that follow.
            lost_s = (block.start - old.stop) * length_s / (stop - block.start)
            start_s = old.pieces[-1].stop_s + lost_s
        return _Piece(block.start, stop, start_s, start_s + length_s, block.samples)
