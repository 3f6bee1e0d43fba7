"""Learns each gauge's own error from a record of the sound ring, and takes it out of another.

An error may be one of gain, one that goes with the load, or an offset. One steady record cannot
tell which, and they carry over differently to another load, so several mixtures are tried. Each
gives a Gaussian estimate, with the doubt that is left where the baseline did not load a gauge.
"""

from dataclasses import replace

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.strain.curve import TERMS, Ring, rms
from analysis.strain.search import LEAST_EXCESS, Questions

_LEAST_EXCESS = 0.02
_REPEATABILITY = 0.002  # of the amplitude: no two records agree better than this
_MOST_GAIN_ERROR = 0.2
# The variances of the gain, load and offset errors, in proportion.
_MIXTURES = (
    (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 0, 0.1), (0.1, 0, 1), (0, 1, 1), (1, 1, 0),
    (1, 1, 1), (1, 0, 30),
)  # fmt: skip


def apply_baseline(ring: Ring, baseline: Ring, odd: Bools) -> Questions | None:
    """Questions on `ring` less its gauges' errors; None if the baseline makes the fit no better.

    `odd` marks the gauges that stood out in the baseline, whose errors may be far above the rest's.
    """
    unit_mpa = float(rms(ring.load_mpa))
    (then, seen), (now, found) = (_summary(each, odd, unit_mpa) for each in (baseline, ring))
    windows, gauges = baseline.time_s.size, ring.good.size
    jitter = np.diff(baseline.residual_mpa[baseline.good]) if windows > 1 else np.zeros((1, 1))
    noise = float(np.median(rms(jitter))) ** 2 / (2 * windows) + (_REPEATABILITY * unit_mpa) ** 2
    signal = max(float(seen @ seen) - noise * seen.size * (1 - TERMS / gauges), noise)

    trials = []
    for mixture in _MIXTURES:
        prior = np.outer(mixture, np.where(odd, 100.0, 1.0)).ravel()
        prior *= signal / max(np.sum(then**2 * prior), 1e-100)
        if np.median(prior.reshape(3, gauges)[:2].sum(axis=0)) > _MOST_GAIN_ERROR**2:
            continue  # the baseline's load is too light to show such errors
        gain = np.linalg.solve((then * prior) @ then.T + noise * np.eye(seen.size), then * prior).T
        trials.append((_misfit(ring, found - now @ gain @ seen, unit_mpa), prior, gain))
    misfit, prior, gain = min(trials, key=lambda trial: trial[0])
    if misfit > _misfit(ring, found, unit_mpa) + 0.2:
        return None

    errors = (gain @ seen).reshape(3, gauges, 1)
    corrected = ring.stress_mpa - (errors * _carriers(ring, odd, unit_mpa)).sum(axis=0)
    doubt = np.diag(prior) - gain @ (then * prior)
    left = np.sum((now @ doubt) * now, axis=1).reshape(-1, gauges).sum(axis=0)
    left_mpa = np.sqrt(np.maximum(left, 0)) / np.maximum(np.diag(_residual_maker(ring)), 0.1)
    least = np.maximum(4 * left_mpa / unit_mpa, _LEAST_EXCESS)
    least = np.where(baseline.good, least, np.maximum(least, LEAST_EXCESS))
    return Questions(replace(ring, stress_mpa=corrected), least)


def _carriers(ring: Ring, odd: Bools, unit_mpa: float) -> Floats:
    """What each kind of error multiplies, shape (3, gauges, windows)."""
    plain = replace(ring, good=ring.good & ~odd)
    return np.array(np.broadcast_arrays(plain.fitted_mpa, plain.load_mpa, unit_mpa))


def _residual_maker(ring: Ring) -> Floats:
    return (np.eye(ring.good.size) - ring.terms @ ring.fitter) * ring.good[:, None]


def _summary(ring: Ring, odd: Bools, unit_mpa: float) -> tuple[Floats, Floats]:
    """The residuals under the record's few distinct loads, and the matrix from errors to them."""
    steady = np.full(ring.time_s.size, rms(ring.load_mpa) + 1e-12)
    _, sizes, patterns = np.linalg.svd(
        np.vstack([steady, ring.coefficients[1:3]]), full_matrices=False
    )
    weights = patterns[sizes > 0.03 * sizes[0]].T / np.sqrt(ring.time_s.size)
    carried, maker = _carriers(ring, odd, unit_mpa) @ weights, _residual_maker(ring)
    design = np.einsum("ij,ejk->kiej", maker, carried).reshape(-1, 3 * ring.good.size)
    return design, (maker @ ring.stress_mpa @ weights).T.ravel()


def _misfit(ring: Ring, residual_mpa: Floats, unit_mpa: float) -> float:
    """Scatter on a log scale, with and without the worst gauge, which may be a new crack."""
    squares = np.sum(residual_mpa.reshape(-1, ring.good.size) ** 2, axis=0)
    worst = np.max(squares / np.maximum(np.diag(_residual_maker(ring)), 0.1))
    floor = ring.good.size * (_REPEATABILITY * unit_mpa) ** 2
    return float(np.log(squares.sum() + floor) + np.log(max(squares.sum() - worst, 0) + floor))
