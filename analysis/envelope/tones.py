"""Takes out the gear and motor tones that swell, drift or follow the speed."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from analysis.arrays import Floats
from analysis.envelope.bands import block_medians
from analysis.motion.tracking import resampled, samples_per_rev
from analysis.motion.travel import Travel
from analysis.progress import Progress

_FRAME_S = 0.2  # a tone is some 20 Hz wide in such a frame, an impact hundreds
_LASTING_FRAMES = 9  # a tone may swell, drift or change with the stroke over a longer time
_FLOOR_BINS = 61
_FLOOR_STEP = 3
_TONE = 2.5  # power over the floor's at which a notch begins
_CHUNK_FRAMES = 512
_SHORTEST_LEG = 2048
_VARYING = 1.002  # mean over least speed, below which tones are lines over time as well


def _over_floor(level: Floats) -> Floats:
    """How far each bin of the logarithmic `level`, shaped (frames, bins), tops its neighbours."""
    reach = _FLOOR_BINS // 2
    padded = np.pad(level, ((0, 0), (reach, reach)), mode="reflect")
    # SciPy's median filter would hold the interpreter's lock, and the floor changes slowly.
    windows = sliding_window_view(padded, _FLOOR_BINS, axis=1)[:, ::_FLOOR_STEP]
    floor = np.partition(windows, reach)[..., reach]
    return (
        level
        - floor[:, np.minimum((np.arange(level.shape[1]) + 1) // _FLOOR_STEP, floor.shape[1] - 1)]
    )


def _log_power(spectra: NDArray[np.complex64]) -> Floats:
    return np.log(np.abs(spectra) ** 2 + 1e-20)


def without_tones(signal: Floats, *, rate_hz: float, progress: Progress) -> Floats:
    """`signal`, shaped (samples,), with a notch wherever something narrow lasts for a while.

    The notches change smoothly from frame to frame: steps would be a rhythm of their own.
    """
    hop = fft.next_fast_len(max(round(_FRAME_S * rate_hz / 3), 64), real=True)
    window = np.hanning(3 * hop + 1)[:-1].astype(np.float32)
    padded = np.pad(signal, (2 * hop, 2 * hop + -signal.size % hop))
    frames = sliding_window_view(padded, 3 * hop)[::hop]
    sample = _log_power(fft.rfft(frames[:: max(len(frames) // 128, 1)] * window))
    throughout = _over_floor(np.median(sample, axis=0, keepdims=True)) + np.float32(0.5)
    cleaned = np.zeros((len(frames) + 2, hop), np.float32)
    for start in range(0, len(frames), _CHUNK_FRAMES):
        progress(start / len(frames), "Removing tones")
        first = max(start - _LASTING_FRAMES, 0)
        spectra = fft.rfft(frames[first : start + _CHUNK_FRAMES + _LASTING_FRAMES] * window)
        lasting = _over_floor(uniform_filter1d(_log_power(spectra), _LASTING_FRAMES, axis=0))
        excess = np.maximum(np.maximum(lasting, throughout) - np.float32(np.log(_TONE)), 0)
        excess = np.maximum(excess, maximum_filter1d(excess, 3) / 2)
        block = (spectra * np.exp(-1.5 * excess))[start - first :][:_CHUNK_FRAMES]
        thirds = (fft.irfft(block, 3 * hop) * window).reshape(len(block), 3, hop)
        for third in range(3):
            cleaned[start + third : start + third + len(block)] += thirds[:, third]
    return cleaned.ravel()[2 * hop : 2 * hop + signal.size] / np.float32(1.125)


def without_orders(signal: Floats, travel: Travel) -> Floats:
    """`signal` less the tones that follow a changing speed, which are lines only over angle."""
    cleaned, rate_hz = signal.copy(), travel.rate_hz
    for leg in travel.legs:
        per_rev = samples_per_rev(leg, rate_hz)
        first, edges_s = leg.cells(per_rev)
        start, stop = (leg.time_s[[0, -1]] * rate_hz).astype(int)
        if edges_s.size < _SHORTEST_LEG or per_rev * leg.length_revs < _VARYING * (stop - start):
            continue
        tracked = resampled(signal[start:stop], edges_s * rate_hz - start)
        size = fft.next_fast_len(tracked.size, real=True)
        # Faded, or a tone's leakage would lift the floor that it is measured against.
        fade = np.minimum(np.hanning(tracked.size) * 400, 1)
        bins = fft.rfft(tracked * fade, size)
        power = np.abs(bins) ** 2
        tones = fft.irfft(bins * (power > 12 * block_medians(power, 512)), size)
        revs = np.interp(np.arange(start, stop) / rate_hz, leg.time_s, leg.revs)
        position = revs * per_rev - first
        cleaned[start:stop] *= np.interp(position, np.arange(fade.size), fade)
        cleaned[start:stop] -= resampled(tones, position)
    return cleaned
