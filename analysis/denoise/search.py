"""Bayesian search for the patch length: a Gaussian process and expected improvement."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from analysis.arrays import Floats, Ints
from analysis.denoise.result import Search
from analysis.progress import Progress, share

TRIALS = 6
SHORTEST_PATCH = 8

Trial = Callable[[int, Progress], tuple[float, float]]
"""Trains at a patch length, and gives the loss and the residual's kurtosis."""


def search_patch(trial: Trial, longest: int, progress: Progress) -> Search:
    """Try three spread-out patch lengths, then each time the one of most expected improvement."""
    grid = np.unique(2 * np.round(np.geomspace(SHORTEST_PATCH, longest, 37) / 2).astype(np.int64))
    tried = [round(place * (grid.size - 1)) for place in (0.1, 0.5, 0.9)]
    measured = []
    for number in range(TRIALS):
        part = share(progress, number / TRIALS, (number + 1) / TRIALS)
        measured.append(trial(int(grid[tried[number]]), part))
        if len(measured) < len(tried):
            continue
        losses, kurtoses = np.array(measured).T
        scores_db = 10 * np.log10(kurtoses / losses)
        mean_db, spread_db = _posterior(grid[tried], scores_db, grid)
        gain = expected_improvement(mean_db, spread_db, scores_db.max())
        gain[tried] = -1
        tried.append(int(gain.argmax()))
    return Search(grid[tried[:TRIALS]], losses, kurtoses, scores_db, grid, mean_db, spread_db)


def expected_improvement(mean: Floats, spread: Floats, best: float) -> Floats:
    """The expected amount by which a normal variable exceeds `best`."""
    z = (mean - best) / np.maximum(spread, 1e-12)
    return (mean - best) * ndtr(z) + spread * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def _posterior(patches: Ints, scores: Floats, grid: Ints) -> tuple[Floats, Floats]:
    """The score's mean and standard deviation over `grid`."""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import Matern

    # A handful of points cannot fix a length scale, so it is set: two octaves of patch length.
    process = GaussianProcessRegressor(
        Matern(2.0, nu=2.5), alpha=0.01, optimizer=None, normalize_y=True
    )
    process.fit(np.log2(patches)[:, None], scores)
    mean, spread = process.predict(np.log2(grid)[:, None], return_std=True)
    return mean, spread
