"""Finds the band that holds the impacts, and shifts it down to a low sample rate.

The paper decimates to 1 kHz instead, which would remove a 1600 Hz impact.
"""

import numpy as np
from scipy import fft, ndimage

from analysis.arrays import Floats
from analysis.denoise.kurtosis import guarded_kurtosis
from analysis.denoise.linear import linear_errors
from analysis.progress import Progress, share

FEWEST_SAMPLES = 2048
"""The shortest signal, after shifting, that is worth training on."""

_BINS = 32  # of the short-time spectrum, up to half the sample rate
# In those bins. In a narrower band, a tone that sweeps past is as brief as an impact.
_WIDTHS = (16, 8)
_BACKGROUND_S = 0.025
# (samples, patch): one predictor keeps up with changing tones, and one cuts steady ones finely.
_PREDICTORS = ((4096, 96), (65_536, 1024))
_CHANCE = 8.0  # over the root of the frames: twice the spread of the bands' scores in noise
_MOST_UNSHIFTED = 1_600_000  # samples


def informative_band(
    signal: Floats, rate_hz: float, min_band_hz: float, progress: Progress
) -> tuple[float, float]:
    """The band, at least `min_band_hz` wide, whose impacts stand out most surely from noise.

    Where none stands out, all is kept if time allows: a search for lines may yet find something.
    """
    bin_hz = rate_hz / 2 / _BINS
    bands = [
        (low, low + width)
        for width in _WIDTHS
        if width * bin_hz >= min_band_hz and signal.size * width >= FEWEST_SAMPLES * _BINS
        for low in range(0, _BINS - width + 1, 2)
    ]
    if not bands:
        return 0.0, rate_hz / 2
    scores, block = np.zeros(len(bands)), max(round(_BACKGROUND_S * rate_hz / _BINS), 8)
    for number, (samples, patch) in enumerate(_PREDICTORS):
        # A tone inside the impact's band would hide that band, so tones go first.
        step = share(progress, number / 2, (number + 1) / 2)
        power = _toneless_power(signal, samples, min(patch, signal.size // 32), step)
        for index, (low, high) in enumerate(bands):
            # The two outermost bins are real, not complex, and so spikier even in noise.
            rows = power[max(low, 1) : min(high + 1, _BINS)]
            excess = guarded_kurtosis(_over_background(rows.sum(axis=0), block)) - 1
            scores[index] += excess * (len(rows) + 0.8)  # noise varies less in a wide band
    chance = _CHANCE * np.sqrt(_BINS / signal.size)
    if scores.max() <= (1 + chance) * np.median(scores) and signal.size <= _MOST_UNSHIFTED:
        return 0.0, rate_hz / 2
    low, high = bands[scores.argmax()]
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


def _toneless_power(signal: Floats, samples: int, patch: int, progress: Progress) -> Floats:
    """The short-time power, (bins, frames), of what a predictor for each `samples` leaves."""
    parts, powers = np.array_split(signal, max(signal.size // samples, 1)), []
    for number, part in enumerate(parts):
        progress(number / len(parts), "Choosing the band")
        errors, _ = linear_errors(part, patch)
        frames = np.lib.stride_tricks.sliding_window_view(errors, 2 * _BINS)[::_BINS]
        powers.append(np.square(np.abs(fft.rfft(frames * np.hanning(2 * _BINS)))).T)
    return np.hstack(powers)


def _over_background(power: Floats, block: int) -> Floats:
    """`power` over its level nearby, so that a drive that starts and stops is not an impact."""
    size = min(block, power.size)
    blocks = power[: power.size // size * size].reshape(-1, size)
    level = ndimage.maximum_filter1d(np.median(blocks, axis=1), 3)
    return (blocks / np.maximum(level, 1e-6 * level.max() + 1e-300)[:, None]).ravel()
