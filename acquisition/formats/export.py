"""Writes tables, sound and whole captures for other programs."""

import csv
import re
import wave
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from acquisition.writing import whole_file
from analysis.checks import as_signal, positive

_PLAYABLE_HZ = (8_000, 192_000)
_MOST_UPSAMPLED = 100_000_000
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+\.?[0-9]*(e[+-]?[0-9]+)?", re.IGNORECASE)


def _cell(value: object) -> object:
    if isinstance(value, float | np.floating):
        return value if np.isfinite(value) else ""
    if value is None or isinstance(value, int | np.integer):
        return value
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table for a spreadsheet, replacing any file at `path`.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. None, NaN and
    infinity leave their cell empty.
    """
    # Without the byte-order mark Excel takes the file for the local code page.
    with (
        whole_file(path) as draft,
        draft.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)


def write_wav(path: Path, samples: ArrayLike, rate_hz: float) -> None:
    """Write one channel, shaped (samples,), for listening, replacing any file at `path`.

    The mean is removed, the peak is set just below full scale and missing samples are silent.
    A rate that players refuse is resampled, which keeps pitch and duration.
    """
    signal = as_signal(samples)
    positive(rate_hz, "The sample rate")
    present = np.isfinite(signal)
    sound = np.where(present, signal - (signal[present].mean() if present.any() else 0), 0)
    up, down = int(np.ceil(_PLAYABLE_HZ[0] / rate_hz)), int(np.ceil(rate_hz / _PLAYABLE_HZ[1]))
    up = min(up, max(_MOST_UPSAMPLED // sound.size, 1))
    if up != down:
        from scipy.signal import resample_poly

        sound = resample_poly(sound, up, down)
    sound *= 0.9 * 32767 / (np.abs(sound).max() or 1)
    with whole_file(path) as draft, draft.open("wb") as file, wave.open(file, "wb") as writer:
        writer.setparams((1, 2, max(round(rate_hz * up / down), 1), sound.size, "NONE", ""))
        writer.writeframes(sound.round().astype(np.int16).tobytes())
