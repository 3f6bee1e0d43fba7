"""Pulse times from the forms in which instruments record an encoder."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Bools, Floats
from analysis.checks import as_signal, positive
from analysis.motion.tacho import rising_edges


def longest_run(usable: Bools) -> slice:
    """The longest unbroken stretch of True in `usable`."""
    edges = np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2)
    if not edges.size:
        return slice(0, 0)
    return slice(*edges[np.argmax(np.diff(edges))].tolist())


def accumulates(values: Floats) -> bool:
    """Whether `values` hardly ever fall, as pulse times and running counts do."""
    steps = np.diff(values[np.isfinite(values)])
    return bool(np.count_nonzero(steps < 0) < 0.05 * np.count_nonzero(steps > 0))


def train_times(signal: ArrayLike, *, rate_hz: float) -> Floats:
    """The time in seconds of each rising edge of a sampled pulse train, shape (pulses,).

    Edges are placed between samples by linear interpolation.
    """
    levels, rate_hz = as_signal(signal), positive(rate_hz, "The sample rate")
    edges = rising_edges(levels)
    if not edges.size:
        return edges
    # Ripples are parts in ten thousand, so each edge is placed again from its two nearest samples.
    before = np.minimum(edges.astype(np.int64), levels.size - 2)
    low, rise = levels[before], levels[before + 1] - levels[before]
    middle = np.median(low + (edges - before) * rise)
    past = np.divide(middle - low, rise, out=np.full(edges.size, np.inf), where=rise > 0)
    return np.where(np.abs(past - 0.5) < 1, before + past, edges) / rate_hz


def period_times(periods_s: Floats) -> Floats:
    """Pulse times from the periods between pulses; the first pulse is at zero."""
    return np.concatenate([[0.0], np.cumsum(periods_s)])


def count_times(counts: Floats, *, rate_hz: float) -> Floats:
    """The times at which a sampled running count of pulses reached each whole number."""
    changes = np.flatnonzero(np.diff(counts) > 0) + 1
    if changes.size < 2:
        return np.empty(0)
    reached = np.maximum.accumulate(counts[changes])
    whole = np.arange(np.ceil(reached[0]), np.floor(reached[-1]) + 1)
    return np.interp(whole, reached, changes) / rate_hz


def logged_times(levels: Floats, time_s: Floats) -> Floats:
    """The rising edges in a logic analyser's log, which holds one row for each change."""
    return time_s[1:][np.diff(levels) > 0]


def unwrapped(counts: Floats) -> Floats:
    """A binary counter's values without its roll-overs; any other values as they are."""
    if np.any(counts % 1) or np.ptp(counts) < 200:
        return counts
    return np.unwrap(counts, period=2 ** np.ceil(np.log2(np.ptp(counts) + 1)))
