"""The one way in for a capture file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.capture import About, Capture, Channel, ChannelInfo
from acquisition.units import kind_of
from analysis.errors import InputError
from analysis.progress import Progress, silent


def open_capture(
    path: Path | str,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    progress: Progress = silent,
) -> Capture:
    """The channels of a file in any known format."""
    path = Path(path)
    try:
        capture = _read(path, progress)
    except (OSError, ValueError) as error:
        raise InputError(f"'{path.name}' cannot be read: {error}") from error
    channels = []
    for channel in capture.channels:
        info = replace(channel.info, rate_hz=rate_hz or channel.info.rate_hz)
        info = replace(info, unit=unit, kind=kind_of(unit)) if unit else info
        channels.append(replace(channel, info=info))
    return replace(capture, channels=tuple(channels), name=path.name, path=path)


def _flat(data: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    found = {}
    for key, value in data.items():
        found |= _flat(value, f"{key}.") if isinstance(value, dict) else {prefix + key: value}
    return found


def _read(path: Path, progress: Progress) -> Capture:
    rate = None
    if path.suffix == ".tdms":
        from acquisition.formats.tdms import read_tdms

        return read_tdms(path, progress)
    if path.suffix == ".mat":
        from scipy.io import loadmat

        found = _flat(loadmat(path, simplify_cells=True))
        rate = found.get("bearing.sr") or found.get("SampleFrequency") or found.get("fs")
        columns = {k: v for k, v in found.items() if isinstance(v, np.ndarray) and v.size > 16}
    else:
        names = None
        if path.suffix == ".npy":
            table = np.load(path)
        else:
            lines = path.read_text("utf-8").replace(",", " ").splitlines()
            names = lines.pop(0).split() if lines[0].strip()[0].isalpha() else None
            table = np.loadtxt(lines)
        table = table.reshape(len(table), -1)
        table = table.T if table.shape[0] > table.shape[1] else table
        columns = dict(zip(names or [f"ch{i + 1}" for i in range(len(table))], table, strict=True))
        if names and len(names) > 1 and names[0].lower().startswith("time"):
            rate = 1 / np.diff(columns.pop(names[0])).mean()
    rate = float(rate) if rate else None
    channels = (Channel(ChannelInfo(k, rate_hz=rate), v) for k, v in columns.items())
    return Capture(tuple(channels), About())
