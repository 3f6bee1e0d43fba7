"""Intrinsic time-scale decomposition (Frei and Osorio, 2007)."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats, Ints
from analysis.checks import as_signal
from analysis.errors import InputError

_ALPHA = 0.5
_BLOCK = 8192  # extrema handled at a time, which keeps the work in the cache


def decompose(signal: ArrayLike, *, levels: int = 4) -> Floats:
    """The proper rotations of `signal`, fastest first, and last the baseline that is left.

    The result is shaped (levels + 1, samples) and its rows sum to `signal`. Once the baseline
    has too few extrema to go on, the remaining rotations are zero.
    """
    samples = as_signal(signal)
    if levels < 1:
        raise InputError(f"The number of rotations must be 1 or more, not {levels}.")
    if not np.isfinite(samples).all():
        raise InputError("The signal holds NaN or infinite samples. Select a stretch without them.")
    parts = np.empty((levels + 1, samples.size))
    parts[0] = samples
    for level in range(levels):
        _split(parts[level], parts[level + 1])
    return parts


def _extrema(signal: Floats) -> Ints:
    """Where the signal turns. A flat top or bottom counts once, at its middle."""
    rising, moving = signal[1:] > signal[:-1], signal[1:] != signal[:-1]
    if moving.all():
        return np.flatnonzero(rising[1:] != rising[:-1]) + 1
    moves, rising = np.flatnonzero(moving), rising[moving]
    turns = np.flatnonzero(rising[1:] != rising[:-1])
    return (moves[turns] + 1 + moves[turns + 1]) >> 1


def _split(signal: Floats, baseline: Floats) -> None:
    """Move the baseline of `signal` into `baseline`, which leaves the rotation in `signal`."""
    turns = _extrema(signal)
    if turns.size < 3:
        baseline[:] = signal
    else:
        # An extremum needs one on each side, so out to the record's ends the baseline runs level.
        baseline[: turns[1]] = _knots(signal, turns[:3])[0]
        baseline[turns[-2] :] = _knots(signal, turns[-3:])[0]
    for first in range(0, turns.size - 3, _BLOCK):
        times = turns[first : first + _BLOCK + 3]
        knots, inner = _knots(signal, times), times[1:-1]
        values, between = signal[inner], slice(inner[0], inner[-1])
        # Maxima and minima alternate, so no divisor is zero, even in quantised data.
        slopes = np.diff(knots) / np.diff(values)
        segment = np.repeat(np.arange(slopes.size), np.diff(inner))
        baseline[between] = knots[segment] + slopes[segment] * (signal[between] - values[segment])
    signal -= baseline


def _knots(signal: Floats, times: Ints) -> Floats:
    """The baseline at the extrema `times[1:-1]`."""
    values = signal[times]
    way = (times[1:-1] - times[:-2]) / (times[2:] - times[:-2])
    chord = values[:-2] + way * (values[2:] - values[:-2])
    return _ALPHA * chord + (1 - _ALPHA) * values[1:-1]
