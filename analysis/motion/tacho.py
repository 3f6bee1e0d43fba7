"""The ring's angle from a tacho's sampled pulse train."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from analysis.arrays import Floats
from analysis.checks import as_signal, positive
from analysis.errors import InputError

_FEWEST_PULSES = 3
_FIT = 0.15  # how near an interval must come to a whole number of its neighbours'


def _scaled(signal: Floats) -> Floats:
    """From 0 to 1. The levels come from quantiles unless the pulses are too brief for those."""
    low, high = np.quantile(signal, [0.001, 0.999])
    if high - low < 0.3 * np.ptp(signal):
        low, high = signal.min(), signal.max()
    return (signal - low) / (high - low or 1.0)


def rising_edges(signal: Floats) -> Floats:
    """Fractional sample positions; the hysteresis keeps noise on an edge from counting twice."""
    level = _scaled(signal)
    decided = np.flatnonzero((level < 0.35) | (level > 0.65))
    high = level[decided] > 0.5
    rises = np.flatnonzero(high[1:] & ~high[:-1])
    before, after = decided[rises], decided[rises + 1]
    return before + (after - before) * (0.5 - level[before]) / (level[after] - level[before])


def is_pulse_train(signal: Floats) -> bool:
    """Whether `signal` jumps between two levels, as an angle never does."""
    if not np.isfinite(signal).all():
        return False
    pulses = rising_edges(signal).size
    between = int(np.count_nonzero(np.abs(_scaled(signal) - 0.5) < 0.25))
    return pulses >= _FEWEST_PULSES and between < min(0.1 * signal.size, 20 * pulses)


def _usual(intervals: Floats) -> Floats:
    return median_filter(intervals, 7, mode="mirror")


def angle_from_tacho(pulses: ArrayLike, *, pulses_per_rev: int = 1) -> Floats:
    """The angle in degrees at each sample of `pulses`, shaped (samples,), from its first pulse.

    A lone extra or missing pulse is mended. A tacho has no sense of direction, so the angle only
    rises: it is the distance travelled.
    """
    signal = as_signal(pulses)
    step_deg = 360 / positive(pulses_per_rev, "The number of pulses per revolution")
    if not np.isfinite(signal).all():
        raise InputError("The tacho has NaN or infinite samples. Select a stretch without them.")
    edges = rising_edges(signal)
    if edges.size < _FEWEST_PULSES:
        raise InputError(
            f"The tacho shows {edges.size} pulses, too few to follow the ring. Check the sensor, "
            "select a longer stretch, or give the speed (--rpm) in its place."
        )
    intervals = np.diff(edges)
    extra = np.abs((intervals[:-1] + intervals[1:]) / _usual(intervals)[1:] - 1) < _FIT
    extra[1:] &= ~extra[:-1]
    edges = np.delete(edges, np.flatnonzero(extra) + 1)
    intervals = np.diff(edges)
    steps = np.where(np.abs(intervals / _usual(intervals) - 2) < _FIT, 2, 1)
    count = np.concatenate([[0.0], np.cumsum(steps)])
    # The ring was on its way before the first pulse and after the last, but got less than a step.
    position = np.concatenate([[edges[0] - intervals[0]], edges, [edges[-1] + intervals[-1]]])
    count = np.concatenate([[-1.0], count, [count[-1] + 1]])
    return step_deg * np.interp(np.arange(signal.size), position, count)
