"""Input checks, made once at the door of an analysis."""

import math

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.errors import InputError

HEAVY_CLIPPING = 0.02
"""Share of samples on the rails above which a record is too distorted to judge."""


def positive(value: float, what: str) -> float:
    """`value` as a float; raises unless it is finite and above zero."""
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{what} must be a number above zero, not {value:g}.")
    return float(value)


def as_signal(samples: ArrayLike) -> Floats:
    """`samples` as one float64 channel of shape (samples,); raises if it is anything else."""
    signal = np.asarray(samples, dtype=np.float64)
    if signal.ndim != 1:
        raise InputError(f"Expected one channel of samples, not an array of shape {signal.shape}.")
    if signal.size == 0:
        raise InputError("The channel holds no samples. Choose another channel or stretch.")
    return signal


def clipped_share(signal: Floats) -> float:
    """Share of samples that sit on the largest or smallest value, beyond the one each must have."""
    top, bottom = signal.max(), signal.min()
    margin = 1e-6 * (top - bottom)
    on_rails = np.count_nonzero(signal >= top - margin) + np.count_nonzero(
        signal <= bottom + margin
    )
    return max(int(on_rails) - 2, 0) / signal.size


def unusable_because(signal: Floats) -> str | None:
    """Why no conclusion can rest on `signal`, as a clause that follows "because"; else None."""
    missing = signal.size - np.count_nonzero(np.isfinite(signal))
    if missing:
        return (
            f"{missing} of {signal.size} samples are NaN or infinite; select a stretch without them"
        )
    if np.ptp(signal) <= 1e-12 * abs(signal[0]):
        return "the channel is flat; check the sensor and its cable, or choose another channel"
    clipped = clipped_share(signal)
    if clipped > HEAVY_CLIPPING:
        return f"{clipped:.0%} of the samples are clipped; record again with a wider input range"
    return None
