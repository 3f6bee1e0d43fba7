"""Universal files: the time responses among data sets 58 and 58b, read by pyuff."""

import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyuff

from acquisition.capture import About, Capture, Channel, ChannelInfo, listed
from acquisition.formats import labels, limits
from acquisition.formats.text.stamps import moment
from acquisition.formats.timing import Timing, rate_of_step, read_timing
from acquisition.text_files import find_encoding
from acquisition.units import convert, quantity_of
from analysis.errors import InputError
from analysis.progress import Progress

MOST_BYTES = 1_000_000_000
_FUNCTIONS = {
    2: "an auto spectrum",
    3: "a cross spectrum",
    4: "a frequency response",
    6: "a coherence",
    7: "an autocorrelation",
    9: "a power spectral density",
    12: "a spectrum",
}
_TIME_RESPONSES, _TIME_AXES, _REAL = (0, 1), (0, 1, 17), (2, 4)
# pyuff reads a binary file's labels as UTF-8, which loses these signs from a Windows code page.
_LOST_SIGNS = (("s\ufffd", "s²"), ("\ufffdm", "µm"), ("\ufffdC", "°C"), ("\ufffd", "µ"))


def _text(record: Mapping[str, Any], key: str) -> str:
    text = str(record.get(key, "")).strip()
    for lost, sign in _LOST_SIGNS if key.endswith("units_lab") else ():
        text = text.replace(lost, sign)
    return "" if text.upper() == "NONE" else text


def _what_else(record: Mapping[str, Any]) -> str | None:
    """What a function is, if it is no time signal."""
    if record["func_type"] not in _TIME_RESPONSES:
        return _FUNCTIONS.get(record["func_type"], f"a function of type {record['func_type']}")
    axis = quantity_of(_text(record, "abscissa_axis_units_lab"))
    in_time = record["abscissa_spec_data_type"] in _TIME_AXES and axis in ("", "time")
    return None if in_time and record["ord_data_type"] in _REAL else "a spectrum or the like"


def _channel(record: Mapping[str, Any], warnings: list[str]) -> Channel:
    name = _text(record, "id1") or _text(record, "rsp_ent_name")
    stated, samples = record["num_pts"], record["data"]
    if len(samples) < stated:
        warnings.append(f"'{name}' should hold {stated:,} samples, but has {len(samples):,}.")
    samples = samples[:stated]  # some writers pad the last line
    axis = _text(record, "abscissa_axis_units_lab")
    unit_s = float(convert(1, axis, "s")) if quantity_of(axis) else 1.0
    if record["abscissa_spacing"] == 0:
        timing = read_timing(record["x"][:stated], unit_s)
    else:
        step_s = record["abscissa_inc"] * unit_s
        timing = Timing(rate_of_step(step_s) if 1e-12 < step_s < 1e12 else None)
    unit = labels.stated_unit(_text(record, "ordinate_axis_units_lab"))
    warnings += filter(None, [timing.warning])
    return timing.channel(ChannelInfo(name, unit, kind=labels.kind_from(name, unit)), samples)


def _record(file: pyuff.UFF, position: int, header_only: bool) -> dict[str, Any]:
    try:
        return dict(file.read_sets(position, header_only=header_only))
    except Exception as error:  # pyuff raises no narrower type
        raise ValueError(f"data set {position + 1} cannot be parsed") from error


def read_uff(path: Path, progress: Progress) -> Capture:
    """A channel for each time response. Other functions are left out."""
    limits.check_loaded(path.stat().st_size, MOST_BYTES)
    raw = path.read_bytes()
    if re.search(rb"\n +58[bB]", raw):
        return _read_sets(path, _ends_whole(raw), progress)
    # pyuff searches a file's bytes, and expects UTF-8 and a line end after the last tag.
    encoding = find_encoding(raw[:65536])
    raw = raw.decode(encoding.name, encoding.errors).rstrip().encode() + b"\n"
    with tempfile.TemporaryDirectory(prefix="pitchscope-", ignore_cleanup_errors=True) as folder:
        Path(folder, "plain").write_bytes(raw)
        return _read_sets(Path(folder, "plain"), _ends_whole(raw), progress)


def _ends_whole(raw: bytes) -> bool:
    return raw[-200:].rstrip(b" \r\n\0\x1a").endswith(b"    -1")


def _read_sets(path: Path, whole: bool, progress: Progress) -> Capture:
    file = pyuff.UFF(str(path))
    functions = [position for position, kind in enumerate(file.get_set_types()) if kind == 58]
    limits.check_channels(len(functions))
    channels, others, started_at = [], [], None
    warnings = [] if whole else ["The file is cut short, and its last data set is lost."]
    for done, position in enumerate(functions):
        progress(done / len(functions), "Reading data sets")
        if other := _what_else(_record(file, position, header_only=True)):
            others.append(other)
        else:
            record = _record(file, position, header_only=False)
            channels.append(_channel(record, warnings))
            started_at = started_at or moment(_text(record, "id3"))
    held = listed(list(dict.fromkeys(others)))
    if not channels and not others and not whole:
        raise InputError("It is cut short before its first signal ends. Copy it again.")
    if not channels:
        raise InputError(
            f"It holds {held or 'no function (data set 58)'}, not a time signal. "
            "Export the time history instead."
        )
    if others:
        warnings.append(f"Left out, as they are no time signals: {held}.")
    return Capture(tuple(channels), About(started_at=started_at), warnings=tuple(warnings))
