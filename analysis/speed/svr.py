"""An indicator's healthy mean and spread over the operating conditions.

Both are least-squares support vector regressions (Suykens and Vandewalle) with a Gaussian kernel.
That form gives every leave-one-out residual exactly from one fit, so PRESS and CRPS cost nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr

from analysis.arrays import Floats

_SPEED_WIDTHS = (0.08, 0.15, 0.3, 0.6, 1.5)  # kernel widths, as shares of the learned range
_WANDER_WIDTHS = (0.7, 100.0)  # the second ignores the wander
_RIDGES = 10.0 ** np.arange(-3, 3.1)
_ROUNDS = 2
_LEAST_SPREAD = 0.5  # as a share of the mean spread: a quiet corner of a small sample is luck


@dataclass(frozen=True, eq=False)
class Regression:
    """`bias + Σ weights[i] exp(-|(x - support[i]) / widths|² / 2)`; the caller keeps `support`."""

    widths: Floats
    weights: Floats
    bias: float

    def at(self, support: Floats, condition: Floats) -> float:
        kernel = _kernel(condition[None] / self.widths, support / self.widths)
        return self.bias + float(kernel[0] @ self.weights)


@dataclass(frozen=True, eq=False)
class Law:
    """The healthy mean and standard deviation of one indicator, in rad/s."""

    mean: Regression
    spread: Regression
    least_spread: float

    def at(self, support: Floats, condition: Floats) -> tuple[float, float]:
        spread = max(self.spread.at(support, condition), self.least_spread)
        return self.mean.at(support, condition), spread


def fit_law(conditions: Floats, values: Floats) -> tuple[Law, Floats]:
    """The law of `values` over `conditions` (records, 2), and each record's left-out score.

    The mean is tuned by PRESS and the spread by CRPS, in turn; each round weighs the records by
    the last round's spread.
    """
    weight = np.ones(values.size)
    for _ in range(_ROUNDS):
        mean, expected = _tuned(conditions, values, weight, _press(values, weight))
        error = values - expected
        size = np.abs(error) * np.sqrt(np.pi / 2)  # the mean of this is σ, for a normal error
        least = max(_LEAST_SPREAD * float(size.mean()), 1e-6 * float(np.abs(values).max()), 1e-30)
        spread, sigma = _tuned(conditions, size, np.ones(values.size), _crps(error, least))
        sigma = np.maximum(sigma, least)
        weight = sigma**-2 / np.mean(sigma**-2)
    return Law(mean, spread, least), error / sigma


def crps(error: Floats, sigma: Floats) -> Floats:
    """The continuous ranked probability score of a normal forecast that missed by `error`."""
    z = error / sigma
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    return sigma * (z * (2 * ndtr(z) - 1) + 2 * density - 1 / np.sqrt(np.pi))


def _press(values: Floats, weight: Floats) -> Callable[[Floats], float]:
    return lambda left_out: float(weight @ (values - left_out) ** 2)


def _crps(error: Floats, least: float) -> Callable[[Floats], float]:
    return lambda left_out: float(crps(error, np.maximum(left_out, least)).sum())


def _kernel(a: Floats, b: Floats) -> Floats:
    return np.exp(-0.5 * np.sum((a[:, None] - b[None]) ** 2, axis=-1))


def _tuned(
    conditions: Floats, values: Floats, weight: Floats, loss: Callable[[Floats], float]
) -> tuple[Regression, Floats]:
    """The regression whose leave-one-out predictions have the least `loss`, and those."""
    span = np.maximum(np.ptp(conditions, axis=0), 0.02 * np.abs(conditions).max(axis=0) + 1e-9)
    root = np.sqrt(weight)
    fits = []
    for shares in product(_SPEED_WIDTHS, _WANDER_WIDTHS):
        widths = span * shares
        kernel = _kernel(conditions / widths, conditions / widths)
        strength, vectors = np.linalg.eigh(root[:, None] * kernel * root)
        vectors *= root[:, None]
        for ridge in _RIDGES:
            scaled = vectors / (strength + ridge)  # scaled @ vectors.T inverts K + ridge / weight
            ones, solved = scaled @ vectors.sum(axis=0), scaled @ (values @ vectors)
            bias = float(solved.sum() / ones.sum())
            weights = solved - bias * ones
            diagonal = np.sum(scaled * vectors, axis=1) - ones**2 / ones.sum()
            fits.append((Regression(widths, weights, bias), values - weights / diagonal))
    return min(fits, key=lambda fit: loss(fit[1]))
