"""A kurtosis that a few stray knocks cannot raise."""

import numpy as np

from analysis.arrays import Floats

_BLOCKS = 32
_STRAYS = 5


def guarded_kurtosis(power: Floats) -> float:
    """mean(power²) / mean(power)², with `power` capped at its sixth highest separate peak.

    A fault strikes again and again, so the cap costs it little. A single spike, which plain
    kurtosis rewards above all, is cut down to the height of whatever else the record holds.
    For `power` the square of Gaussian noise, the result is 3.
    """
    peaks = np.maximum.reduceat(power, np.arange(_BLOCKS) * power.size // _BLOCKS)
    capped = np.minimum(power, np.sort(peaks)[-1 - _STRAYS], dtype=np.float64)
    mean = capped.mean()
    return float(np.mean(np.square(capped / mean))) if mean > 0 else 1.0
