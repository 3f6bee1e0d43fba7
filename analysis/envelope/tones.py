"""Takes gear and motor tones out from under the sparse impacts of a slow bearing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import median_filter

from analysis.envelope.bands import Singles
from analysis.progress import Progress

_FRAME_S = 0.2  # a tone is some 20 Hz wide in such a frame, an impact hundreds
_FRAMES_A_BLOCK = 12  # a tone may swell, drift or change with the stroke from block to block
_FLOOR_BINS = 61
_TONE = 3.5  # over the floor's power; the median of a block of noise seldom gets there


def _excess(power: Singles) -> Singles:
    """How far each bin of (frames, bins) stays over its neighbours in most frames."""
    level = np.partition(power, len(power) // 2, axis=0)[len(power) // 2]
    return level / (median_filter(level, _FLOOR_BINS, mode="mirror") + 1e-20)


def without_tones(signal: Singles, *, rate_hz: float, progress: Progress) -> Singles:
    """`signal`, shaped (samples,), with a notch wherever something narrow lasts for a second."""
    hop = fft.next_fast_len(max(round(_FRAME_S * rate_hz / 3), 64), real=True)
    window = np.hanning(3 * hop + 1)[:-1].astype(np.float32)
    padded = np.pad(signal, (2 * hop, 2 * hop + -signal.size % hop))
    frames = sliding_window_view(padded, 3 * hop)[::hop]
    sample = frames[:: max(len(frames) // 128, 1)]
    lasting = _excess(np.abs(fft.rfft(sample * window)) ** 2) * 2  # more frames, a lower bar
    cleaned = np.zeros((len(frames) + 2, hop), np.float32)
    half = _FRAMES_A_BLOCK // 2
    for start in range(0, len(frames), _FRAMES_A_BLOCK):
        progress(start / len(frames), "Removing tones")
        first = max(start - half, 0)
        spectra = fft.rfft(frames[first : start + 3 * half] * window)
        power = np.abs(spectra) ** 2
        # Looking both back and ahead catches a tone that starts or ends with a stroke.
        excess = np.maximum.reduce([lasting, *map(_excess, np.array_split(power, 2))])
        gain = np.where(excess > _TONE, 1 / np.maximum(excess, 1), 1).astype(np.float32)
        gain[1:-1] = np.minimum(gain[1:-1], np.sqrt(np.minimum(gain[:-2], gain[2:])))
        block = spectra[start - first : start - first + _FRAMES_A_BLOCK] * gain
        thirds = (fft.irfft(block, 3 * hop) * window).reshape(len(block), 3, hop)
        for third in range(3):
            cleaned[start + third : start + third + len(block)] += thirds[:, third]
    return cleaned.ravel()[2 * hop : 2 * hop + signal.size] / np.float32(1.125)
