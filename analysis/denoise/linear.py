"""The best linear predictor, from the Yule-Walker equations."""

import numpy as np
from scipy import fft, linalg
from scipy.signal import oaconvolve

from analysis.arrays import Floats

_CHUNK = 1 << 14


def linear_errors(signal: Floats, patch: int) -> tuple[Floats, Floats]:
    """The forward error of `signal[patch:]` and the backward error of `signal[:-patch]`."""
    # Tapered chunks keep a strong tone from leaking across the spectrum, and the time linear.
    size = min(_CHUNK, signal.size)
    starts = np.linspace(0, signal.size - size, 2 * signal.size // size - 1).astype(int)
    taper, length = np.hanning(size), fft.next_fast_len(size + patch, real=True)
    power = sum(np.abs(fft.rfft(signal[at : at + size] * taper, length)) ** 2 for at in starts)
    covariance = fft.irfft(power, length)[: patch + 1]
    covariance[0] += 1e-9 * covariance[0] or 1.0  # solvable for a noiseless tone, and for silence
    error_filter = np.r_[1.0, -linalg.solve_toeplitz(covariance[:-1], covariance[1:])]
    return (
        oaconvolve(signal, error_filter, "valid"),
        oaconvolve(signal, error_filter[::-1], "valid"),
    )
