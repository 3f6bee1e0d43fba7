"""Times an entry's onset by fitting a family of causal wave shapes to the pooled wave.

An envelope peak lags the onset, and a threshold misses a weak first swing. Instead every shape at
every onset is weighed by its evidence, so the spread of the answer includes doubt about the shape.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from analysis.arrays import Floats, Ints

_POINTS_PER_CYCLE = 20
_PLAIN = 100.0  # peak over the noise
_SWELL_ODDS = -2.0  # a response to a sudden force starts sharply, and noise mimics a swell


@dataclass(frozen=True, eq=False)
class Fit:
    """In samples of the wave that was fitted. `curve` is the best shape, as long as that wave."""

    onset: float
    spread: float  # standard deviation of `onset`
    frequency: float  # cycles per sample
    curve: Floats


def fit_onset(wave: Floats, *, low: float, high: float, latest: int, sharp: bool = False) -> Fit:
    """The onset, before sample `latest`, of a wave between `low` and `high` cycles per sample.

    The noise in `wave` has unit power. `sharp` leaves out the shapes that swell.
    """
    frequencies = np.geomspace(low, high, 3 + round(6 * np.log(high / low)))
    rough = _fit(wave, frequencies, 2.0 ** np.arange(-2, 3), latest, 4, sharp)
    # The fine fit sees only the stretch that matters, which keeps its grid affordable.
    start = max(round(rough.onset - 1.5 / rough.frequency - 2 * rough.spread), 0)
    latest = round(rough.onset + 1 / rough.frequency + 2 * rough.spread) - start
    part = wave[start : start + latest + round(10 / rough.frequency)]
    frequencies = rough.frequency * np.geomspace(0.85, 1.18, 9)
    fine = _fit(
        part, frequencies, 2.0 ** np.arange(-2.6, 2.7, 0.5), latest, _POINTS_PER_CYCLE, sharp
    )
    curve = np.pad(fine.curve, (start, wave.size - start - part.size))
    if (peak := np.abs(wave).max()) > _PLAIN:
        # Without noise to hide it, the onset is plainer than any shape's fit is exact.
        early = max(round(start + fine.onset - 0.5 / fine.frequency), 0)
        onset = early + np.argmax(np.abs(wave[early:]) > max(5, 0.01 * peak)) - 1.0
        return Fit(float(onset), 1.0, fine.frequency, curve)
    return replace(fine, onset=start + fine.onset, curve=curve)


def _shapes(
    time: Floats, frequencies: Floats, cycles: Floats, sharp: bool
) -> tuple[Floats, Floats, Floats]:
    """Bases shaped (shapes, 3, time), and the frequency and log prior odds of each.

    Ring-downs, step responses, a dip and a burst have one free amplitude. The rest also have a
    free phase, under envelopes that start at once, rise gently, or swell and fade.
    """
    phase = 2 * np.pi * frequencies[:, None, None] * time
    age = phase / (2 * np.pi * cycles[:, None])
    decay, none = np.exp(-age), np.zeros_like(age)
    sine, cosine = np.sin(phase) + none, np.cos(phase) + none
    bases = [
        (decay * sine, none, none),
        (decay * (1 - cosine), none, none),
        (decay**0.6 - decay * cosine, none, none),
        (np.sin(np.minimum(phase, np.pi)) + none, none, none),
        (decay * sine, decay * cosine, decay**0.6),
    ]
    odds = [0.0] * len(bases)
    if not sharp:
        rise, burst = age * decay**2, np.sin(np.pi * np.minimum(age / 3, 1)) ** 2
        bases += [
            (burst * sine, none, none),
            *((e * sine, e * cosine, none) for e in (rise, burst)),
        ]
        odds += [_SWELL_ODDS] * 3
    stacked = np.moveaxis(np.array(bases), 1, 3)
    frequency = np.broadcast_to(frequencies[:, None], stacked.shape[:3]).ravel()
    return stacked.reshape(-1, 3, time.size), frequency, np.repeat(odds, stacked[0, ..., 0, 0].size)


def _fit(
    wave: Floats, frequencies: Floats, cycles: Floats, latest: int, per_cycle: int, sharp: bool
) -> Fit:
    block = max(int(1 / (per_cycle * frequencies.max())), 1)
    skipped = wave.size % block
    points = wave[skipped:].reshape(-1, block).mean(axis=1)
    count = points.size
    bases, frequency, odds = _shapes((np.arange(count) + 0.5) * block, frequencies, cycles, sharp)
    starts = np.arange(np.clip((latest - skipped) // block, 1, max(count - 3, 1)))
    size = fft.next_fast_len(2 * count, real=True)
    spectra = fft.rfft(points, size) * fft.rfft(bases, size).conj()
    explained, free = _explained(bases, fft.irfft(spectra, size)[..., starts], count - 1 - starts)

    # A real wave fits no shape exactly. What is left over counts as noise, and widens the spread.
    variance = max(1 / block, (points @ points - explained.max()) / count, 1e-12)
    evidence = (explained / variance - free[:, None] * np.log1p(explained.max() / variance)) / 2
    evidence += odds[:, None]
    weights = np.exp(evidence - evidence.max())
    onsets = np.broadcast_to(skipped + starts * block - 0.5, weights.shape)
    onset = float(np.average(onsets, weights=weights))
    spread = np.sqrt(np.average((onsets - onset) ** 2, weights=weights) + block**2 / 12)

    shape, start = np.unravel_index(np.argmax(evidence), evidence.shape)
    basis = bases[shape, :, : count - start].T
    curve = np.zeros(count)
    curve[start:] = basis @ np.linalg.lstsq(basis, points[start:], rcond=None)[0]
    centres = skipped + (np.arange(count) + 0.5) * block - 0.5
    return Fit(onset, spread, frequency[shape], np.interp(np.arange(wave.size), centres, curve))


def _explained(bases: Floats, products: Floats, last: Ints) -> tuple[Floats, Floats]:
    """The energy that each shape explains from each start, and its number of free amplitudes.

    The wave ends at the impact, so a later start sees less of a shape: up to its point `last`.
    """
    gram = {
        (i, j): np.cumsum(bases[:, i] * bases[:, j], axis=1)[:, last]
        for i in range(3)
        for j in range(i, 3)
    }
    rest, explained = [products[:, i] for i in range(3)], np.zeros(())
    for i in range(3):  # Gaussian elimination, on all shapes and starts at once
        pivot = gram[i, i] + 1e-6
        explained = explained + rest[i] ** 2 / pivot
        for j in range(i + 1, 3):
            rest[j] = rest[j] - gram[i, j] / pivot * rest[i]
            for k in range(j, 3):
                gram[j, k] = gram[j, k] - gram[i, j] / pivot * gram[i, k]
    return np.asarray(explained), bases.any(axis=2).sum(axis=1)
