"""Min/max decimation, which keeps a one-sample spike visible at any zoom."""

import numpy as np

from analysis.arrays import Floats


def min_max(samples: Floats, step: int) -> tuple[Floats, Floats]:
    """The least and greatest of each run of `step` samples along the last axis.

    The last run may be shorter. A run is NaN only if all of it is.
    """
    if samples.shape[-1] == 0:
        return samples, samples
    starts = np.arange(0, samples.shape[-1], step)
    return np.fmin.reduceat(samples, starts, axis=-1), np.fmax.reduceat(samples, starts, axis=-1)


def zigzag(low: Floats, high: Floats, step: int) -> tuple[Floats, Floats]:
    """Sample positions and values of a line that sweeps each run from `low` to `high`.

    Every other run is swept downwards, so that the joins are short: a long one costs as much to
    draw as the sweep itself.
    """
    values = np.stack([low, high], axis=-1)
    values[..., 1::2, :] = values[..., 1::2, ::-1]
    positions = np.repeat(np.arange(low.shape[-1]) * step + (step - 1) / 2, 2)
    return positions, values.reshape(*low.shape[:-1], -1)


def outline(samples: Floats, columns: int) -> tuple[Floats, Floats]:
    """Sample positions and values that draw `samples` (..., samples) on `columns` pixels."""
    size = samples.shape[-1]
    if size <= 2 * columns:
        return np.arange(size, dtype=np.float64), samples
    step = -(-size // columns)
    return zigzag(*min_max(samples, step), step)
