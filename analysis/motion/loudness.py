"""Strokes and standstills from the vibration alone, for a record without an angle channel."""

import numpy as np
from scipy import fft
from scipy.ndimage import grey_opening, median_filter

from analysis.arrays import Bools, Floats
from analysis.motion.strokes import Stroke, runs

_FRAME_S = 0.08
_FRAMES = 7  # what is loud for fewer is an impact, and what is quiet for half as many no pause
_CONTRAST_DB = 2.5
_EVENNESS = 10  # a standstill's level is this much steadier than the step to it; a swell's is not


def _loud(level: Floats) -> Bools | None:
    """The frames of the louder of two distinct levels (Otsu's split), if there are two."""
    level_db = 10 * np.log10(level + 1e-12 * level.max())
    level_db = median_filter(grey_opening(level_db, _FRAMES), _FRAMES, mode="mirror")
    ordered = np.sort(level_db)
    below = np.arange(1, ordered.size)
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * below[::-1])
    loud = level_db > ordered[between.argmax()]
    if not loud.any():
        return None
    quiet_db = np.median(level_db[~loud])
    contrast_db = np.median(level_db[loud]) - quiet_db
    scatter_db = 1.5 * np.median(np.abs(level_db[~loud] - quiet_db))
    lasting = np.median([stop - start for start, stop in runs(loud)]) >= 2 * _FRAMES
    return loud if lasting and contrast_db >= max(_CONTRAST_DB, _EVENNESS * scatter_db) else None


def strokes_from_signal(signal: Floats, *, rate_hz: float, rpm: float) -> tuple[Stroke, ...]:
    """The stretches of `signal`, shaped (samples,), that are louder than its standstills.

    Either the broadband noise or the tones must drop while the ring stands. Where neither does,
    the whole record is one stroke.
    """
    size = fft.next_fast_len(max(round(_FRAME_S * rate_hz), 128), real=True)
    count = signal.size // size
    if count >= 3 * _FRAMES:
        frames = signal[: count * size].reshape(count, size)
        frames = (frames - frames.mean(axis=1, keepdims=True)) / (signal.std() or 1.0)
        power = np.abs(fft.rfft((frames * np.hanning(size)).astype(np.float32))) ** 2
        for level in (np.median(power, axis=1), power.mean(axis=1)):
            if level.any() and (loud := _loud(level.astype(np.float64))) is not None:
                return tuple(
                    Stroke(start * size, signal.size if stop == count else stop * size, None, rpm)
                    for start, stop in runs(loud)
                )
    return (Stroke(0, signal.size, None, rpm),)
