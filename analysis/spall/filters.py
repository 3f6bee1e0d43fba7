"""The linear filters that sizing is built from. Frequencies are in cycles per sample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft, linalg, ndimage

from analysis.arrays import Floats, Ints

Complexes = NDArray[np.complex64]

_FIT_SAMPLES = 1 << 18  # more would not change the filter
_QUIET_SHARE = 0.7  # of the blocks; the louder rest may hold the passes
_DEPTH = 1e-2  # what lies this far below the mean power is the converter's noise: not raised


def windows(signal: Floats, starts: Ints, length: int) -> Floats:
    """`length` samples from each start, shaped (starts, length); zero outside the signal."""
    at = starts[:, None] + np.arange(length)
    return np.where((at >= 0) & (at < signal.size), signal.take(at, mode="clip"), 0.0)


def without_tones(signal: Floats, *, spacing: float) -> Floats:
    """`signal` less its gear and motor tones; `spacing` is the samples from pass to pass.

    A causal notch would leave an echo after each impact, so the lines are cut from the spectrum
    of the whole record. The passes' own harmonics are spared: they come in every cell of the
    spectrum, and a tone is a line that towers over the neighbouring cells.
    """
    size = fft.next_fast_len(signal.size, real=True)
    spectrum = fft.rfft(signal, size)
    level, cell = np.abs(spectrum), int(1.2 * size / spacing) + 1
    tops = np.maximum.reduceat(level, np.arange(0, level.size, cell))
    usual = np.repeat(ndimage.median_filter(tops, 31, mode="mirror"), cell)[: level.size]
    towering = np.repeat(ndimage.maximum_filter1d(tops, 7), cell)[: level.size] > 5 * usual
    spectrum[towering & (level > 1.2 * usual)] = 0
    return fft.irfft(spectrum, size)[: signal.size]


def whiten(signal: Floats, starts: Ints, *, block: int) -> Floats:
    """`signal` with the colour of its background removed, and that at unit power.

    The background is the quieter of the blocks at `starts`. The filter is causal, so that
    nothing sounds before its onset.
    """
    signal = signal - np.median(signal[::7])  # loud steps would lift the mean off the background
    rows = windows(signal, starts[:: 1 + starts.size * block // _FIT_SAMPLES], block)
    rows = rows[np.argsort(rows.var(axis=1))[: max(round(_QUIET_SHARE * len(rows)), 1)]]
    order = min(block // 3, 64)
    taper = np.sin(np.pi * (np.arange(block) + 0.5) / block)
    size = fft.next_fast_len(block + order, real=True)
    power = np.mean(np.abs(fft.rfft(rows * taper, size)) ** 2, axis=0)
    lags = fft.irfft(power, size)[: order + 1] / np.sum(taper**2)
    lags[0] = lags[0] * (1 + _DEPTH) + 1e-4 * signal.var()  # a noiseless record has no background
    taps = np.concatenate([[1.0], -linalg.solve_toeplitz(lags[:-1], lags[1:])])
    white = np.convolve(signal, taps / np.sqrt(taps @ lags))[: signal.size]
    white[:order] = 0.0  # the filter has not settled yet
    return white


@dataclass(frozen=True)
class Band:
    """A filter matched to a ring-down at `centre`, passing nothing beyond `width` from it."""

    centre: float
    width: float

    def output(self, spectrum: Complexes, size: int, *, oversample: int = 1) -> Complexes:
        """The complex envelope, which peaks at a ring-down's onset, at a lower sample rate.

        `spectrum` is the real FFT of `size` samples along its last axis. The result spans the
        same time, and lacks the carrier at `self.carrier(size)`.
        """
        start = round(self.carrier(size) * size)
        stop = min(int((self.centre + self.width) * size) + 1, spectrum.shape[-1])
        offset = (np.arange(start, stop, dtype=np.float32) / size - self.centre) / self.width
        gain = (np.cos(np.pi / 2 * offset) / (1 - 2.5j * offset)).astype(np.complex64)
        return fft.ifft(spectrum[..., start:stop] * gain, fft.next_fast_len(oversample * gain.size))

    def carrier(self, size: int) -> float:
        """The frequency that `output` shifts down to zero."""
        return max(int((self.centre - self.width) * size), 0) / size


def bands_between(low: float, high: float, *, narrowest: float) -> Iterator[Band]:
    """Overlapping bands that cover `low` to `high`, in widths that halve down to `narrowest`."""
    width = (high - low) / 2
    while True:
        count = round(2 * (high - low) / width) - 3
        yield from (Band(centre, width) for centre in np.linspace(low + width, high - width, count))
        width /= 2
        if width < narrowest:
            return


def slow_bands(highest: float, *, narrowest: float) -> list[Band]:
    """Bands for an entry, among them some at zero frequency for a step that hardly rings."""
    ringing = list(bands_between(0, highest, narrowest=narrowest))
    return ringing + [Band(0.0, width) for width in sorted({band.width for band in ringing})]


def spectrum_of(rows: Floats, *, padding: int = 0) -> tuple[Complexes, int]:
    """The real FFT along the last axis, in single precision, and its length in samples."""
    size = fft.next_fast_len(rows.shape[-1] + padding, real=True)
    return fft.rfft(rows.astype(np.float32), size), size
