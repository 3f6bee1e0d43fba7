"""The fast kurtogram.

J. Antoni, "Fast computation of the kurtogram for the detection of transient faults", Mechanical
Systems and Signal Processing 21 (2007): a tree of quasi-analytic filters that halves each band,
with a split into thirds between the levels.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import Floats
from analysis.checks import as_signal, positive, unusable_because
from analysis.envelope.bands import Band
from analysis.errors import InputError
from analysis.progress import Progress, silent

Complexes = NDArray[np.complex64]

_MEMORY = 24  # samples that the longest filter looks back
_BLOCK = 24  # input samples per row of the matrix product; a multiple of 2 and of 3
_SETTLING = 16  # output samples that the filters' start-up spoils
_ROWS_AT_ONCE = 2048  # keeps the working set of a product in the cache


@dataclass(frozen=True, eq=False)
class Kurtogram:
    """Spectral kurtosis, 0 for Gaussian noise. Each row splits 0 to `top_hz` into equal bands."""

    rows: tuple[Floats, ...]
    top_hz: float

    @property
    def levels(self) -> Floats:
        """The base-2 logarithm of each row's number of bands: 0, 1, 1.6, 2, 2.6 and so on."""
        return np.log2([row.size for row in self.rows])

    def best(self, *, narrowest_hz: float = 0.0) -> Band:
        """The most impulsive band among those at least `narrowest_hz` wide."""
        wide = [row for row in self.rows if self.top_hz / row.size >= narrowest_hz]
        row = max(wide or self.rows[:1], key=np.max)
        width_hz, index = self.top_hz / row.size, int(row.argmax())
        return Band(index * width_hz, (index + 1) * width_hz)


@cache
def _splitter(parts: int) -> Complexes:
    """The matrices, shaped (parts, inputs, outputs), that filter and decimate one block."""
    tap = np.arange(8 * parts + 1)
    low_pass = np.sinc(0.8 / parts * (tap - 4 * parts)) * np.hamming(tap.size)
    newest = _MEMORY + np.arange(parts - 1, _BLOCK, parts)
    matrices = np.zeros((parts, _MEMORY + _BLOCK, newest.size), np.complex64)
    for part in range(parts):
        taps = low_pass / low_pass.sum() * np.exp(2j * np.pi * tap * (2 * part + 1) / (4 * parts))
        # Decimation leaves the upper half at negative frequencies; the sign moves it back.
        for column, row in enumerate(newest):
            matrices[part, row - tap, column] = taps * (-1) ** (part * column)
    return matrices


def _split(bands: Complexes, parts: int) -> Complexes:
    """Each row of `bands` as `parts` rows of narrower bands at a lower rate, lowest first."""
    count, length = bands.shape
    blocks = -(-length // _BLOCK)
    padded = np.zeros((count, _MEMORY + blocks * _BLOCK), np.complex64)
    padded[:, _MEMORY : _MEMORY + length] = bands
    frames = sliding_window_view(padded, _MEMORY + _BLOCK, axis=1)[:, ::_BLOCK]
    out = np.empty((count, parts, blocks, _BLOCK // parts), np.complex64)
    step = max(_ROWS_AT_ONCE // count, 64)
    for start in range(0, blocks, step):
        chunk = np.ascontiguousarray(frames[:, None, start : start + step])
        np.matmul(chunk, _splitter(parts), out=out[:, :, start : start + step])
    return out.reshape(count * parts, -1)[:, : length // parts]


def _kurtosis(bands: Complexes) -> Floats:
    settled = bands[:, _SETTLING:]
    power = np.abs(settled - settled.mean(axis=1, keepdims=True))
    power *= power
    mean = np.maximum(power.mean(axis=1).astype(np.float64), 1e-18)
    power *= power
    return np.maximum(power.mean(axis=1) / mean**2 - 2, 0.0)


def fast_kurtogram(
    signal: ArrayLike, *, rate_hz: float, levels: int = 7, progress: Progress = silent
) -> Kurtogram:
    """The kurtogram of `signal`, shaped (samples,), down to 2**`levels` bands.

    A short signal gets fewer levels, so that every band keeps 128 samples.
    """
    samples = as_signal(signal)
    if problem := unusable_because(samples):
        raise InputError(f"There is no kurtogram, because {problem}.")
    centred = samples - samples.mean()
    scaled = (centred / centred.std()).astype(np.float32)
    rows = [np.array([max(float(np.mean(np.square(scaled * scaled))) - 3, 0.0)])]
    levels = min(levels, int(np.log2(samples.size)) - 7)
    bands = scaled[None].astype(np.complex64)
    for level in range(1, levels + 1):
        progress((level - 1) / levels, "Kurtogram")
        parents, bands = bands, _split(bands, 2)
        rows.append(_kurtosis(bands))
        if level < levels:
            rows.append(_kurtosis(_split(parents, 3)))
    return Kurtogram(tuple(rows), positive(rate_hz, "The sample rate") / 2)
