"""Amplitude spectrum and short-time Fourier transform, both with a Hann window."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from analysis.arrays import Floats
from analysis.checks import as_signal, positive
from analysis.errors import InputError

__all__ = ["Spectrum", "Stft", "spectrum", "stft"]

_CHUNK = 262_144  # samples transformed at once: small enough to stay in the cache


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Peak amplitude in the signal's unit: a sine of amplitude 1 reads 1."""

    frequency_hz: Floats
    amplitude: Floats


@dataclass(frozen=True, eq=False)
class Stft:
    """`level_db` is (times, frequencies): peak amplitude in dB re one unit of the signal."""

    time_s: Floats
    frequency_hz: Floats
    level_db: Floats


def decibels(amplitude: Floats) -> Floats:
    """20 log10, with a floor 140 dB below the largest value so that zeros can be drawn."""
    floor = max(1e-7 * float(np.fmax.reduce(amplitude, axis=None, initial=0.0)), 1e-30)
    return 20 * np.log10(np.maximum(amplitude, floor))


def _frames(samples: ArrayLike, rate_hz: float, segment: int) -> tuple[Floats, Floats]:
    """Half-overlapping frames (a view), and the frequencies of their transforms."""
    signal = as_signal(samples)
    if signal.size < 8:
        raise InputError(f"{signal.size} samples are too few for a spectrum. Select more.")
    segment = min(segment, signal.size)
    frequency_hz = fft.rfftfreq(segment, 1 / positive(rate_hz, "The sample rate"))
    return sliding_window_view(signal, segment)[:: segment // 2], frequency_hz


def _powers(frames: Floats, group: int = 1) -> Iterator[Floats]:
    """Squared amplitudes of the frames, a whole number of groups at a time."""
    window = np.hanning(frames.shape[1] + 1)[:-1]
    window *= 2 / window.sum()
    many = group * max(_CHUNK // (frames.shape[1] * group), 1)
    for start in range(0, len(frames), many):
        chunk = frames[start : start + many]
        lines = fft.rfft((chunk - chunk.mean(axis=1, keepdims=True)) * window)
        yield lines.real**2 + lines.imag**2


def spectrum(samples: ArrayLike, *, rate_hz: float, segment: int = 32_768) -> Spectrum:
    """The spectrum of one channel, power-averaged over segments of `segment` samples."""
    frames, frequency_hz = _frames(samples, rate_hz, segment)
    total = np.sum([power.sum(axis=0) for power in _powers(frames)], axis=0)
    return Spectrum(frequency_hz, np.sqrt(total / len(frames)))


def stft(samples: ArrayLike, *, rate_hz: float, segment: int = 256, columns: int = 1000) -> Stft:
    """The STFT in at most `columns` columns, each the peak of its frames so that impacts show."""
    frames, frequency_hz = _frames(samples, rate_hz, segment)
    group = -(-len(frames) // columns)
    peaks = np.concatenate(
        [
            np.fmax.reduceat(power, np.arange(0, len(power), group))
            for power in _powers(frames, group)
        ]
    )
    hop = frames.shape[1] // 2
    time_s = (np.arange(len(peaks)) * group + (group + 1) / 2) * hop / rate_hz
    return Stft(time_s, frequency_hz, decibels(np.sqrt(peaks)))
