"""LabVIEW measurement files, read by lvm_read.

Only its `read_lines` is called: `read` keeps a pickle beside the file, and loads any that it finds.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from lvm_read import read_lines

from acquisition.capture import About, Capture, Channel, ChannelInfo
from acquisition.formats import labels, limits
from acquisition.formats.text.stamps import moment
from acquisition.formats.timing import Timing, rate_of_step, read_timing
from acquisition.text_files import find_encoding
from analysis.arrays import Floats
from analysis.errors import InputError
from analysis.progress import Progress

MOST_BYTES = 500_000_000
Segment = Mapping[str, Any]


def _lines(lines: Sequence[str], separator: str, progress: Progress) -> Iterator[str]:
    """The lines with a blank one before each segment and nowhere else, as lvm_read expects."""
    special = False
    for number, line in enumerate(lines):
        if number % 5000 == 0:
            progress(number / len(lines), "Reading rows")
        special = special or line.startswith("***Start_Special")
        if line.startswith(f"Channels{separator}"):
            yield "\n"
        if line.strip(f"{separator} ") and not special:
            yield f"{line.rstrip(' ')}\n"
        special = special and not line.startswith("***End_Special")


def _field(segment: Segment, key: str, position: int) -> Any:
    values = segment.get(key, [])
    return values[position] if position < len(values) else ""


def _signals(segment: Segment) -> Iterator[tuple[int, int, int | None]]:
    """For each channel: its place in the header rows, its column, and its time's column."""
    names, clock = segment["Channel names"], None
    for column, name in enumerate(names[: segment["data"].shape[1]]):
        if name == "X_Value":
            clock = column
        elif name and (name != "Comment" or column < len(names) - 1):
            yield column - (names[0] == "X_Value"), column, clock


def _times(segments: Sequence[Segment], place: int, clock: int | None) -> Floats:
    """A channel's time. Where each segment counts from zero, its date and time place it."""
    parts = [
        segment["data"][:, clock]
        if clock is not None
        else (_field(segment, "X0", place) or 0.0)
        + (_field(segment, "Delta_X", place) or np.nan) * np.arange(len(segment["data"]))
        for segment in segments
    ]
    starts = [moment(f"{_field(s, 'Date', place)} {_field(s, 'Time', place)}") for s in segments]
    known = [start for start in starts if start]
    if len(known) == len(parts) > 1 and parts[0][0] == parts[1][0]:
        offsets = ((start - known[0]).total_seconds() for start in known)
        parts = [part + offset for part, offset in zip(parts, offsets, strict=True)]
    return np.concatenate(parts)


def _timing(segments: Sequence[Segment], place: int, clock: int | None) -> Timing:
    timing, step_s = (
        read_timing(_times(segments, place, clock)),
        _field(segments[0], "Delta_X", place),
    )
    # The header's step has more digits, but is 1 whenever the writer did not know it.
    if timing.rate_hz and step_s and abs(timing.rate_hz * step_s - 1) < 1e-3:
        return Timing(rate_of_step(step_s), timing.warning, timing.places)
    return timing


def read_lvm(path: Path, progress: Progress) -> Capture:
    """The channels, with their segments joined."""
    limits.check_loaded(path.stat().st_size, MOST_BYTES)
    raw = path.read_bytes()
    encoding = find_encoding(raw[:65536])
    lines = re.split(r"\r\n|\r|\n", raw.decode(encoding.name, encoding.errors))
    separator = "," if any(line.startswith("Separator,") for line in lines[:20]) else "\t"
    parsed = read_lines(_lines(lines, separator, progress), separator)
    segments = [parsed[n] for n in range(parsed["Segments"]) if len(parsed[n]["data"])]
    if not segments:
        raise InputError("It has a header but no samples. Record or copy it again.")
    first = segments[0]
    if any(segment["Channel names"] != first["Channel names"] for segment in segments):
        raise InputError("Its segments hold different channels. Save one set of channels a file.")
    channels, warnings = [], list[str]()
    for place, column, clock in _signals(first):
        if (axis := _field(first, "X_Dimension", place)) not in ("Time", ""):
            raise InputError(
                f"It holds values against {axis.lower()}, not a time signal. "
                "Export the time waveform instead."
            )
        ((name, unit),) = labels.split_labels([first["Channel names"][column]])
        unit = labels.stated_unit(_field(first, "Y_Unit_Label", place)) or unit
        samples = np.concatenate([segment["data"][:, column] for segment in segments])
        timing = _timing(segments, place, clock)
        channel = timing.channel(
            ChannelInfo(name, unit, kind=labels.kind_from(name, unit)), samples
        )
        channels.append(_without_padding(channel, segments, place, warnings))
        warnings += filter(None, [timing.warning])
    started_at = moment(f"{_field(first, 'Date', 0)} {_field(first, 'Time', 0)}")
    return Capture(tuple(channels), About(started_at=started_at), warnings=tuple(warnings))


def _without_padding(
    channel: Channel, segments: Sequence[Segment], place: int, warnings: list[str]
) -> Channel:
    """A channel without the empty cells that fill its column up to the length of a faster one."""
    stated = sum(np.nan_to_num(_field(segment, "Samples", place) or 0) for segment in segments)
    if len(channel) < stated:
        warnings.append(f"The header promises {stated:,.0f} samples; {len(channel):,} are there.")
    if stated and not channel.gaps and np.isnan(channel.read(int(stated))).all():
        return Channel(channel.info, channel.read(0, int(stated)))
    return channel
