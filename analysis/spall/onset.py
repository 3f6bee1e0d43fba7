"""Times an entry's onset by fitting a family of causal wave shapes to the pooled wave.

An envelope peak lags the onset, and a threshold misses a weak first swing. Every shape at every
onset is weighed by its evidence instead, so the spread of the answer includes doubt about the shape.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from analysis.arrays import Floats

_POINTS_PER_CYCLE = 20
_VISIBLE = 0.04  # of its peak: where a shape that creeps in is taken to begin


@dataclass(frozen=True, eq=False)
class Fit:
    """In samples of the wave that was fitted. `curve` is the best shape, as long as that wave."""

    onset: float
    spread: float  # standard deviation of `onset`
    frequency: float  # cycles per sample
    curve: Floats


def fit_onset(wave: Floats, *, noise: float, low: float, high: float, latest: int) -> Fit:
    """The onset, before sample `latest`, of a wave between `low` and `high` cycles per sample.

    `noise` is the variance of one sample of `wave`.
    """
    rough = _fit(wave, noise, np.geomspace(low, high, 12), 2.0 ** np.arange(-2, 3), latest, 8)
    frequencies = rough.frequency * np.geomspace(0.85, 1.18, 9)
    cycles = 2.0 ** np.arange(-2.5, 2.6, 0.7)
    return _fit(wave, noise, frequencies, cycles, latest, _POINTS_PER_CYCLE)


def _shapes(time: Floats, frequencies: Floats, cycles: Floats) -> tuple[Floats, Floats]:
    """Bases shaped (shapes, 3, time), and the frequency of each.

    Ring-downs and step responses have one free amplitude. The rest have a free phase and offset,
    under envelopes that start at once, rise gently, or swell and fade like a burst.
    """
    phase = 2 * np.pi * frequencies[:, None, None] * time
    age = phase / (2 * np.pi * cycles[:, None])
    decay, none = np.exp(-age), np.zeros_like(age)
    sine, cosine = np.sin(phase) + none, np.cos(phase) + none
    burst = np.sin(np.pi * np.minimum(age / 3, 1)) ** 2
    bases = [
        (decay * sine, none, none),
        (decay * (1 - cosine), none, none),
        (decay**0.6 - decay * cosine, none, none),
        (decay * sine, decay * cosine, decay**0.6),
        *((rise * sine, rise * cosine, rise) for rise in (age * decay**2, burst)),
    ]
    stacked = np.moveaxis(np.array(bases), 1, 3)
    frequency = np.broadcast_to(frequencies[:, None], stacked.shape[:3])
    return stacked.reshape(-1, 3, time.size), frequency.ravel()


def _fit(
    wave: Floats, noise: float, frequencies: Floats, cycles: Floats, latest: int, per_cycle: int
) -> Fit:
    block = max(int(1 / (per_cycle * frequencies.max())), 1)
    skipped = wave.size % block
    points = wave[skipped:].reshape(-1, block).mean(axis=1)
    count = points.size
    bases, frequency = _shapes((np.arange(count) + 0.5) * block, frequencies, cycles)
    starts = np.arange(np.clip((latest - skipped) // block, 1, max(count - 3, 1)))
    size = fft.next_fast_len(2 * count, real=True)
    spectra = fft.rfft(points, size) * fft.rfft(bases, size).conj()
    explained, free = _explained(bases, fft.irfft(spectra, size)[..., starts], count - 1 - starts)

    # A real wave fits no shape exactly. What is left over counts as noise, and widens the spread.
    variance = max(noise / block, (points @ points - explained.max()) / count, 1e-12)
    evidence = (explained / variance - free[:, None] * np.log1p(explained.max() / variance)) / 2
    weights = np.exp(evidence - evidence.max())
    onsets = skipped + (starts + _creep(bases)[:, None]) * block
    onset = float(np.average(onsets, weights=weights))
    spread = np.sqrt(np.average((onsets - onset) ** 2, weights=weights) + block**2 / 12)

    shape, start = np.unravel_index(np.argmax(evidence), evidence.shape)
    basis = bases[shape, :, : count - start].T
    curve = np.zeros(count)
    curve[start:] = basis @ np.linalg.lstsq(basis, points[start:], rcond=None)[0]
    centres = skipped + (np.arange(count) + 0.5) * block - 0.5
    return Fit(onset, spread, frequency[shape], np.interp(np.arange(wave.size), centres, curve))


def _explained(bases: Floats, products: Floats, last: np.ndarray) -> tuple[Floats, Floats]:
    """The energy that each shape explains from each start, and its number of free amplitudes.

    The wave ends at the impact, so a later start sees less of a shape: up to its point `last`.
    """
    gram = {
        (i, j): np.cumsum(bases[:, i] * bases[:, j], axis=1)[:, last]
        for i in range(3)
        for j in range(i, 3)
    }
    rest, explained = [products[:, i] for i in range(3)], 0.0
    for i in range(3):  # Gaussian elimination, on all shapes and starts at once
        pivot = gram[i, i] + 1e-6
        explained = explained + rest[i] ** 2 / pivot
        for j in range(i + 1, 3):
            rest[j] = rest[j] - gram[i, j] / pivot * rest[i]
            for k in range(j, 3):
                gram[j, k] = gram[j, k] - gram[i, j] / pivot * gram[i, k]
    return np.asarray(explained), bases.any(axis=2).sum(axis=1)


def _creep(bases: Floats) -> Floats:
    """The points that each shape takes to become visible."""
    size = np.sqrt(np.sum(bases**2, axis=1))
    return np.argmax(size > _VISIBLE * size.max(axis=1, keepdims=True), axis=1) / 2
