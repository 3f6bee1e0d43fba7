"""Finds the band that holds the impacts, and shifts it down to a low sample rate.

The paper decimates to 1 kHz instead, which would remove a 1600 Hz impact.
"""

import numpy as np
from scipy import fft, ndimage

from analysis.arrays import Floats
from analysis.denoise.kurtosis import guarded_kurtosis
from analysis.denoise.linear import linear_errors
from analysis.progress import Progress

FEWEST_SAMPLES = 2048
"""The shortest signal, after shifting, that is worth training on."""

_BINS = 32  # of the short-time spectrum, up to half the sample rate
# In those bins. In a narrower band, a tone that sweeps past is as brief as an impact.
_WIDTHS = (16, 8)
_BACKGROUND_S = 0.025
_STEADY = 4096  # samples over which tones are taken to keep their pitch


def informative_band(
    signal: Floats, rate_hz: float, min_band_hz: float, progress: Progress
) -> tuple[float, float]:
    """The band, at least `min_band_hz` wide, whose impacts stand out most surely from noise."""
    bin_hz = rate_hz / 2 / _BINS
    widths = [
        width
        for width in _WIDTHS
        if width * bin_hz >= min_band_hz and signal.size * width >= FEWEST_SAMPLES * _BINS
    ]
    if not widths:
        return 0.0, rate_hz / 2
    parts, powers = np.array_split(signal, signal.size // _STEADY), []
    for number, part in enumerate(parts):
        progress(number / len(parts), "Choosing the band")
        # A tone inside the impact's band would hide that band, so tones go first.
        powers.append(_short_time_power(linear_errors(part, 96)[0]))
    power, block = np.hstack(powers), max(round(_BACKGROUND_S * rate_hz / _BINS), 8)
    scores = {}
    for width in widths:
        for low in range(0, _BINS - width + 1, 2):
            band = _over_background(power[low : low + width + 1].sum(axis=0), block)
            # Noise alone varies less in a wide band than in a narrow one: weigh by that.
            scores[low, low + width] = (guarded_kurtosis(band) - 1) * (width + 1.8)
    low, high = max(scores, key=scores.__getitem__)
    return low * bin_hz, high * bin_hz


def shift_down(
    signal: Floats, rate_hz: float, band_hz: tuple[float, float]
) -> tuple[Floats, float, tuple[float, float]]:
    """`band_hz` of `signal` moved to start at 0 Hz; its new rate; and the band exactly as cut.

    Cutting the spectrum delays nothing, so both signals start at the same instant.
    """
    length = fft.next_fast_len((signal.size + 1) // 2, real=True) * 2
    line_hz = rate_hz / length
    lines = fft.next_fast_len(round((band_hz[1] - band_hz[0]) / line_hz), real=True)
    lines = min(lines, length // 2)
    low = min(round(band_hz[0] / line_hz), length // 2 - lines)
    ratio = 2 * lines / length
    shifted = fft.irfft(fft.rfft(signal, length)[low : low + lines + 1]) * ratio
    count = int((signal.size - 1) * ratio) + 1
    return shifted[:count], rate_hz * ratio, (low * line_hz, (low + lines) * line_hz)


def _short_time_power(signal: Floats) -> Floats:
    """Power shaped (bins, frames), from half-overlapping frames."""
    frames = np.lib.stride_tricks.sliding_window_view(signal, 2 * _BINS)[::_BINS]
    return np.square(np.abs(fft.rfft(frames * np.hanning(2 * _BINS)))).T


def _over_background(power: Floats, block: int) -> Floats:
    """`power` over its level nearby, so that a drive that starts and stops is not an impact."""
    size = min(block, power.size)
    blocks = power[: power.size // size * size].reshape(-1, size)
    level = ndimage.maximum_filter1d(np.median(blocks, axis=1), 3)
    return (blocks / np.maximum(level, 1e-6 * level.max() + 1e-300)[:, None]).ravel()
