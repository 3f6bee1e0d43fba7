"""The calibrated test: how far a gauge lies from the curve through the other gauges.

Any weighted sum of a sound ring's windows is again a load curve. The weights choose the question:
the load itself finds an excess, and the load less its mean finds one that follows the load.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, stdtr, stdtrit

from analysis.arrays import Bools, Floats, Ints
from analysis.strain.curve import TERMS, Ring

LEAST_FREEDOM = 7
_GAIN_SHARE = 0.85
_GAIN_LOG_ODDS = -2.0  # before the gauges are seen; lower finds more cracks, and more false ones
_RESOLUTION = 1e-3  # of the amplitude; it keeps the test finite on noise-free data


@dataclass(frozen=True, eq=False)
class Deviation:
    """One value per question. `chance` is the two-sided p-value on a sound ring."""

    excess_mpa: Floats
    error_mpa: Floats  # one standard error of the excess
    chance: Floats
    freedom: Floats
    amplitude_mpa: Floats
    coefficients: Floats  # of the curve through the others, shape (questions, 5)

    def bound_mpa(self, chance: float) -> Floats:
        """The excess that a sound gauge passes, either way, with this chance."""
        return -stdtrit(self.freedom, chance / 2) * self.error_mpa


def deviation(
    ring: Ring,
    weights: Floats,
    gauges: Ints,
    usual_scatter: Floats,
    *,
    amplitude_mpa: float | None = None,
    spill: Floats | float = 0.0,
) -> Deviation:
    """Test `gauges[k]` on the sum of the windows weighted by `weights[k]`.

    A small ring says little about its own scatter, so `usual_scatter`, a share of the amplitude
    (the sum's own unless given), makes up the missing degrees of freedom. `spill`, shape
    (questions, gauges), is the share of the excess that is expected at the other gauges.

    Scatter may be even round the ring or, like an error of gain, largest where the stress is. The
    two t-tests are mixed by how well each explains the other gauges.
    """
    stress = weights @ ring.stress_mpa.T
    tested = np.arange(ring.good.size) == gauges[:, None]
    used, shape = ring.good | tested, tested + np.asarray(spill, dtype=float)
    even = _Fit(ring.terms, shape, stress, used, np.ones_like(stress))
    amplitude = np.hypot(*even.coefficients[:, 1:3].T)
    reference = np.maximum(amplitude if amplitude_mpa is None else amplitude_mpa, 1e-12)
    power = even.fitted**2 + 1e-24
    spread = 1 - _GAIN_SHARE + _GAIN_SHARE * power / power.mean(axis=1, keepdims=True)
    gain = _Fit(ring.terms, shape, stress, used, spread)

    own = np.maximum(used.sum(axis=1) - 1 - TERMS, 0)
    freedom = np.maximum(own, LEAST_FREEDOM).astype(float)
    assumed = ((freedom - own) * usual_scatter**2 + freedom * _RESOLUTION**2) * reference**2
    squares = np.array([even.squares, gain.squares]) + assumed
    error = np.sqrt(squares / freedom * [even.inflation, gain.inflation])
    excess = np.array([even.excess, gain.excess])
    evidence = -0.5 * (freedom * np.log(squares) + [even.log_volume, gain.log_volume])
    belief = expit(evidence[1] - evidence[0] + _GAIN_LOG_ODDS)
    mix = np.array([1 - belief, belief])
    return Deviation(
        excess_mpa=(mix * excess).sum(axis=0),
        error_mpa=(mix * error).sum(axis=0),
        chance=(mix * 2 * stdtr(freedom, -np.abs(excess) / error)).sum(axis=0),
        freedom=freedom,
        amplitude_mpa=reference,
        coefficients=even.coefficients,
    )


class _Fit:
    """Weighted least squares of each row of `stress` on the curve and an excess of that row's
    `shape`, with variances that go as `spread`."""

    def __init__(
        self, terms: Floats, shape: Floats, stress: Floats, used: Bools, spread: Floats
    ) -> None:
        weight = used / spread
        products = (terms[:, :, None] * terms[:, None, :]).reshape(len(terms), -1)
        normal = (weight @ products).reshape(-1, TERMS, TERMS) + 1e-10 * np.eye(TERMS)
        solved = np.linalg.solve(normal, ((weight * [stress, shape]) @ terms).transpose(1, 2, 0))
        distinct = shape - solved[..., 1] @ terms.T  # the part that no curve can imitate
        self.inflation = 1 / np.maximum((weight * distinct**2).sum(axis=1), 1e-9)
        self.excess = (weight * distinct * stress).sum(axis=1) * self.inflation
        self.coefficients = solved[..., 0] - self.excess[:, None] * solved[..., 1]
        self.fitted = self.coefficients @ terms.T
        residual = stress - self.fitted - self.excess[:, None] * shape
        self.squares = (weight * residual**2).sum(axis=1)
        self.log_volume = (
            (used * np.log(spread)).sum(axis=1)
            + np.linalg.slogdet(normal)[1]
            - np.log(self.inflation)
        )


def weights_for(course: Floats, part: Floats) -> Floats:
    """Weights that read, from the `part` of each `course`, its multiple at the course's peak."""
    overlap = np.sum(part * course, axis=-1, keepdims=True)
    return part * np.abs(course).max(axis=-1, keepdims=True) / np.maximum(overlap, 1e-100)


def centred(series: Floats) -> Floats:
    """Each series along the last axis, less its mean."""
    return series - series.mean(axis=-1, keepdims=True)
