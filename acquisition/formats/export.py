"""Writes tables, sound and whole captures for other programs."""

import csv
import re
import wave
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from numpy.typing import ArrayLike

from acquisition.capture import Capture
from acquisition.formats.description import MARK, describe
from acquisition.formats.limits import MOST_LOADED_BYTES
from acquisition.writing import whole_file
from analysis.checks import as_signal, positive
from analysis.errors import InputError
from analysis.progress import Progress, silent

_PLAYABLE_HZ = (8_000, 192_000)
_MOST_UPSAMPLED = 100_000_000
_CSV_ROWS = 5000
_CSV_CELL_BYTES = 20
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


def _save_csv(draft: Path, capture: Capture, progress: Progress) -> None:
    channels, first = capture.channels, capture.channels[0].info
    if len({(each.info.rate_hz, each.info.start_s, len(each)) for each in channels}) > 1:
        raise InputError(
            "A CSV file has one time column, but these channels differ in rate, start or length. "
            "Save them as .tdms, .npz or .mat."
        )
    header = [f"{c.name} [{c.info.unit}]" if c.info.unit else c.name for c in channels]
    count = len(channels[0])
    with draft.open("w", encoding="utf-8", newline="") as file:
        # Escaped commas keep the description in one cell, where no part of it starts a formula.
        file.write(f"# {MARK} {quote(describe(capture), safe=' {}[]:')}\n")
        file.write("# Simulated data\n" * capture.about.simulated)
        names = ["time [s]"] * bool(first.rate_hz) + header
        csv.writer(file, lineterminator="\n").writerow(map(_cell, names))
        for start in range(0, count, _CSV_ROWS):
            progress(start / count, "Saving")
            columns = [channel.read(start, start + _CSV_ROWS) for channel in channels]
            if first.rate_hz:
                positions = start + np.arange(columns[0].size)
                columns.insert(0, first.start_s + positions / first.rate_hz)
            np.savetxt(file, np.column_stack(columns), "%.13g", ",")


def _variables(capture: Capture) -> dict[str, Any]:
    """ch0001, ch0002..., our description, and the same in brief for other programs."""
    infos = [channel.info for channel in capture.channels]
    return {f"ch{n:04}": channel.read() for n, channel in enumerate(capture.channels, 1)} | {
        "names": np.array([info.name for info in infos]),
        "units": np.array([info.unit for info in infos]),
        "rates_hz": np.array([info.rate_hz or np.nan for info in infos]),
        MARK: describe(capture),
    }


def _save_npz(draft: Path, capture: Capture, progress: Progress) -> None:
    with draft.open("wb") as file:
        np.savez(file, **_variables(capture))


def _save_mat(draft: Path, capture: Capture, progress: Progress) -> None:
    from scipy.io import savemat

    with draft.open("wb") as file:
        savemat(file, _variables(capture), oned_as="column")


# With each, the bytes that it may take for a sample.
_SAVERS = {".csv": (_save_csv, _CSV_CELL_BYTES), ".npz": (_save_npz, 8), ".mat": (_save_mat, 16)}


def save_as(path: Path, capture: Capture, *, progress: Progress = silent) -> None:
    """Write a new TDMS, CSV, NPZ or MAT file, by its suffix, that opens as the same capture."""
    suffix = path.suffix.lower()
    if suffix == ".tdms":
        from acquisition.formats.tdms import save_capture

        return save_capture(path, capture, progress=progress)
    if suffix not in _SAVERS:
        raise InputError(
            f"'{path.name}' names no format that keeps a capture's rate, units and origin. "
            f"End it in one of: .tdms, {', '.join(_SAVERS)}."
        )
    save, sample_bytes = _SAVERS[suffix]
    lengths = [len(channel) for channel in capture.channels]
    if not lengths or min(lengths) < 1 or sample_bytes * sum(lengths) > MOST_LOADED_BYTES:
        raise InputError(
            f"A {suffix} file cannot hold this capture, which is too long or has an empty channel. "
            "Save it as .tdms."
        )
    with whole_file(path, replace=False) as draft:
        save(draft, capture, progress)
    return None
