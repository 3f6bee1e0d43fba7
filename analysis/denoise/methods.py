"""BATCN, and the linear predictor that it has to beat.

Source: the Bayesian augmented temporal convolutional network paper; see docs/methods/batcn.md.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.checks import as_signal, positive, unusable_because
from analysis.denoise.band import FEWEST_SAMPLES, informative_band, shift_down
from analysis.denoise.kurtosis import guarded_kurtosis
from analysis.denoise.linear import linear_errors
from analysis.denoise.prediction import follow_record, predict_record
from analysis.denoise.result import Denoised
from analysis.denoise.search import SHORTEST_PATCH, search_patch
from analysis.denoise.training import (
    Pair,
    first_training,
    further_training,
    network_input,
)
from analysis.errors import InputError
from analysis.progress import Progress, share, silent

LONGEST_PATCH = 512
_EDGE = 64  # samples at each end on which cutting the band may ring


@dataclass(frozen=True, eq=False)
class _Band:
    samples: Floats
    rate_hz: float
    band_hz: tuple[float, float]

    @property
    def longest_patch(self) -> int:
        """A longer patch could learn the record by heart, impacts included."""
        return min(LONGEST_PATCH, self.samples.size // 32)


def batcn(
    signal: ArrayLike,
    *,
    rate_hz: float,
    band_hz: tuple[float, float] | None = None,
    min_band_hz: float = 0.0,
    patch: int | None = None,
    follow: bool = True,
    seed: int = 0,
    progress: Progress = silent,
) -> Denoised:
    """Remove from `signal`, shaped (samples,), what two networks trained on it can predict.

    Without `band_hz`, the most impulsive band at least `min_band_hz` wide is taken. Without
    `patch`, the patch length is searched for; with it, this is the paper's fixed-patch TCN.
    `follow` refits the output layer along the record, which the paper does not do.
    The same `seed` gives the same result.
    """
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    band = _cut_band(signal, rate_hz, band_hz, min_band_hz, share(progress, 0, 0.05))
    samples, scale = network_input(band.samples)
    pairs: dict[int, Pair] = {}

    def denoised_by(pair: Pair, follow: bool, progress: Progress) -> Denoised:
        rng = np.random.default_rng(seed)
        run = partial(follow_record, rng=rng) if follow else predict_record
        ahead = run(pair.forward, samples, progress=share(progress, 0, 0.5))
        behind = run(pair.backward, samples[::-1], progress=share(progress, 0.5, 1))[::-1]
        reach = pair.forward.patch
        errors = band.samples[reach:] - scale * ahead, band.samples[:-reach] - scale * behind
        return _joined(band, *errors)

    def trial(patch: int, progress: Progress) -> tuple[float, float]:
        pair = pairs[patch] = first_training(samples, patch, seed, share(progress, 0, 0.6))
        size = np.abs(denoised_by(pair, False, share(progress, 0.6, 1)).residual) / scale
        # The power of Gaussian noise with this mean size; impacts add little to it.
        return float(np.pi / 2 * size.mean() ** 2), guarded_kurtosis(np.square(size))

    if patch is None:
        search = search_patch(trial, band.longest_patch, share(progress, 0.05, 0.6))
        pair = pairs[int(search.patches[search.scores_db.argmax()])]
    else:
        search = None
        pair = first_training(samples, _checked(patch, band), seed, share(progress, 0.05, 0.2))
    done = 0.6 if search else 0.2
    pair = further_training(pair, samples, seed, share(progress, done, 0.8))
    result = denoised_by(pair, follow, share(progress, 0.8, 1))
    return replace(result, losses=pair.losses, search=search)


def linear_predictor(
    signal: ArrayLike,
    *,
    rate_hz: float,
    band_hz: tuple[float, float] | None = None,
    min_band_hz: float = 0.0,
    patch: int | None = None,
    progress: Progress = silent,
) -> Denoised:
    """As `batcn`, with the best linear predictor in place of the networks.

    Without `patch`, it reads the longest patch that `batcn` may choose.
    """
    band = _cut_band(signal, rate_hz, band_hz, min_band_hz, progress)
    patch = band.longest_patch if patch is None else _checked(patch, band)
    return _joined(band, *linear_errors(band.samples, patch))


def _cut_band(
    signal: ArrayLike,
    rate_hz: float,
    band_hz: tuple[float, float] | None,
    min_band_hz: float,
    progress: Progress,
) -> _Band:
    samples, rate_hz = as_signal(signal), positive(rate_hz, "The sample rate")
    if why := unusable_because(samples):
        raise InputError(f"The signal cannot be denoised, because {why}.")
    samples = samples - samples.mean()
    low_hz, high_hz = band_hz or informative_band(samples, rate_hz, min_band_hz, progress)
    if not 0 <= low_hz < high_hz <= rate_hz / 2 * (1 + 1e-9):
        raise InputError(
            f"The band must rise from 0 Hz or more to {rate_hz / 2:g} Hz (half the sample rate) "
            f"at most, not from {low_hz:g} to {high_hz:g} Hz."
        )
    needed_s = FEWEST_SAMPLES / 2 / (high_hz - low_hz)
    if samples.size / rate_hz < needed_s * (1 - 1e-9):
        raise InputError(
            f"{samples.size / rate_hz:.3g} s is too short to train a predictor on. "
            f"Give at least {needed_s:.3g} s."
        )
    return _Band(*shift_down(samples, rate_hz, (low_hz, high_hz)))


def _checked(patch: int, band: _Band) -> int:
    if not SHORTEST_PATCH <= patch <= band.longest_patch:
        raise InputError(
            f"For this record the patch length must be from {SHORTEST_PATCH} to "
            f"{band.longest_patch} samples, not {patch}."
        )
    return patch


def _joined(band: _Band, forward: Floats, backward: Floats) -> Denoised:
    """The mean of the two errors; within a patch of either end, the one that exists there."""
    patch = band.samples.size - forward.size
    middle = (forward[:-patch] + backward[patch:]) / 2
    residual = np.concatenate([backward[:patch], middle, forward[-patch:]])
    limit = 3 * middle.std()
    for edge in (residual[:_EDGE], residual[-_EDGE:]):
        np.clip(edge, -limit, limit, out=edge)
    removed_db = 20 * np.log10(band.samples.std() / residual.std())
    return Denoised(residual, band.rate_hz, band.band_hz, patch, float(removed_db))
