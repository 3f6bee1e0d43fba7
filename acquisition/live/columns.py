"""Reduces a stream to the columns of a scope or a spectrogram, computing each column only once.

Column k covers the times from k to k + 1 column widths. Tying columns to the source's time rather
than to the screen lets a frame reuse the last one's, and stops a moving trace from shimmering.
"""

import math
from collections.abc import Callable

import numpy as np

from acquisition.live.ring import History, edge_times
from analysis.arrays import Floats
from analysis.waveform.spectra import stft

_CHUNK_S = 2.0  # of signal copied at a time, when a change of zoom needs every column anew

Reducer = Callable[[History, Floats], Floats]
"""From a history and n + 1 column edges in seconds to an array shaped (..., n)."""


class Columns:
    """The columns that `reduce` gives. `reach_s` is how far past its end a column looks."""

    def __init__(self, reduce: Reducer, width_s: float, reach_s: float = 0.0) -> None:
        self._reduce, self._width_s, self._reach_s = reduce, width_s, reach_s
        self._first = 0
        self._settled: Floats = np.empty(0)

    def between(self, history: History, start_s: float, stop_s: float) -> tuple[Floats, Floats]:
        """The edges in seconds (n + 1,) and the columns (..., n) that cover a stretch."""
        first = math.floor(start_s / self._width_s)
        stop = max(math.ceil(stop_s / self._width_s), first + 1)
        edges_s = np.arange(first, stop + 1, dtype=np.float64) * self._width_s
        count = stop - first
        # At least the last column is computed anew, which also gives the result its shape.
        kept = self._settled[..., first - self._first :][..., : count - 1]
        parts = [kept] if first >= self._first and kept.size else []
        step = max(round(_CHUNK_S / self._width_s), 1)
        for at in range(kept.shape[-1] if parts else 0, count, step):
            parts.append(self._reduce(history, edges_s[at : at + step + 1]))
        columns = np.concatenate(parts, axis=-1)
        whole = math.floor((history.time_s(history.stop) - self._reach_s) / self._width_s)
        self._first, self._settled = first, columns[..., : max(whole - first, 0)]
        return edges_s, columns


def timed_values(history: History, start_s: float, stop_s: float) -> tuple[Floats, Floats]:
    """The times (n,) and values (channels, n) of a stretch, with a sample to spare either side.

    A counter's periods are turned into rpm, or into pulses a second where its resolution is not
    known, each at the time its period ends.
    """
    start = max(history.position(start_s) - 1, history.start)
    stop = min(history.position(stop_s) + 2, history.stop)
    values, info = history.read(start, stop), history.stream.channels[0]
    if info.rate_hz:
        return info.start_s + np.arange(start, stop) / info.rate_hz, values
    per_pulse = 60 / info.pulses_per_rev if info.pulses_per_rev else 1.0
    speed = per_pulse / np.where(values > 0, values, np.nan)
    return edge_times(values[0], history.time_s(start)), speed


def extremes(history: History, edges_s: Floats) -> Floats:
    """A `Reducer` to each column's lowest and highest sample, shaped (2, channels, n)."""
    time_s, values = timed_values(history, edges_s[0], edges_s[-1])
    result = np.full((2, len(values), edges_s.size - 1), np.nan)
    at = np.searchsorted(time_s, edges_s)
    filled = np.flatnonzero(at[1:] > at[:-1])
    if filled.size:
        inside = values[:, : at[-1]]
        # fmin and fmax pass over NaN, so a spike beside a gap is kept.
        result[0][:, filled] = np.fmin.reduceat(inside, at[filled], axis=1)
        result[1][:, filled] = np.fmax.reduceat(inside, at[filled], axis=1)
    if time_s.size and not history.stream.rate_hz:
        # Between pulses the speed is that of the period under way.
        idle = np.flatnonzero((at[1:] == at[:-1]) & (at[:-1] > 0) & (at[:-1] < time_s.size))
        result[:, :, idle] = values[:, at[idle]]
    return result


def spectra(history: History, edges_s: Floats, *, row: int, segment: int) -> Floats:
    """A `Reducer` to each column's STFT level in dB, shaped (segment // 2 + 1, n).

    A column is the peak of as many frames as cover it, so that no impact falls between columns.
    """
    info = history.stream.channels[row]
    rate_hz, hop = info.rate_hz or 1.0, segment // 2
    at = (edges_s - info.start_s) * rate_hz
    length = (math.ceil((at[1] - at[0]) / hop) + 1) * hop
    starts = np.round((at[:-1] + at[1:] - length) / 2).astype(np.int64)
    level_db = np.full((hop + 1, starts.size), np.nan)
    for column, start in enumerate(starts.tolist()):
        if history.start - length < start <= history.stop - length:
            signal = history.read(start, start + length, slice(row, row + 1))[0]
            level_db[:, column] = stft(signal, rate_hz=rate_hz, segment=segment, columns=1).level_db
    return level_db
