"""RMS, peak, crest factor and kurtosis."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from analysis.checks import as_signal

__all__ = ["Levels", "levels"]


@dataclass(frozen=True)
class Levels:
    """All about the mean. Kurtosis is 3 for Gaussian noise; the ratios are NaN when flat."""

    rms: float
    peak: float
    crest_factor: float
    kurtosis: float


def levels(samples: ArrayLike) -> Levels:
    """The levels of one channel, in its own unit."""
    signal = as_signal(samples)
    squares = signal - signal.mean()
    squares *= squares
    power, peak = float(squares.mean()), math.sqrt(squares.max())
    if not power > 0:
        return Levels(math.sqrt(power), peak, math.nan, math.nan)
    squares /= power
    kurtosis = float(squares @ squares) / signal.size
    return Levels(math.sqrt(power), peak, peak / math.sqrt(power), kurtosis)
