"""Intrinsic time-scale decomposition (Frei and Osorio, 2007)."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats, Ints
from analysis.checks import as_signal
from analysis.errors import InputError

_ALPHA = 0.5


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
    for level in range(levels):
        baseline = _baseline(samples)
        np.subtract(samples, baseline, out=parts[level])
        samples = baseline
    parts[levels] = samples
    return parts


def _extrema(signal: Floats) -> Ints:
    """Where the signal turns. A flat top or bottom counts once, at its middle."""
    steps = signal[1:] - signal[:-1]
    if steps.all():
        rising = steps > 0
        return np.flatnonzero(rising[1:] != rising[:-1]) + 1
    moves = np.flatnonzero(steps != 0)
    rising = steps[moves] > 0
    turns = np.flatnonzero(rising[1:] != rising[:-1])
    return (moves[turns] + 1 + moves[turns + 1]) >> 1


def _baseline(signal: Floats) -> Floats:
    turns = _extrema(signal)
    if turns.size < 3:
        return signal
    times = np.concatenate([[0], turns, [signal.size - 1]])
    values = signal[times]
    spans, rises = np.diff(times), np.diff(values)
    knots = np.empty_like(values)
    chord = values[:-2] + spans[:-1] / (spans[:-1] + spans[1:]) * (values[2:] - values[:-2])
    knots[1:-1] = _ALPHA * chord + (1 - _ALPHA) * values[1:-1]
    # The record's ends are no true extrema, so the baseline runs level out to them.
    knots[:2], knots[-2:] = knots[2], knots[-3]
    # Maxima and minima alternate, so no rise is zero, even in quantised data.
    slopes = np.diff(knots) / rises
    spans[-1] += 1
    segment = np.repeat(np.arange(spans.size), spans)
    baseline = signal - values[segment]
    baseline *= slopes[segment]
    baseline += knots[segment]
    return baseline
