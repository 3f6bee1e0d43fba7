"""Writes a capture file one whole, checksummed segment at a time."""

import errno
import io
import math
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import ChannelObject, GroupObject, RootObject, TdmsWriter
from numpy.typing import NDArray

from acquisition.capture import About, Capture, Channel, ChannelInfo
from acquisition.formats import properties as stored
from acquisition.formats.tdms.segments import seal
from acquisition.plain import to_json
from acquisition.source import SourceError
from analysis.progress import Progress, silent

_CHECKSUM_PATH = ("Pitchscope", "segment_crc32")
_FAT32_BYTES = 2**32
SEGMENT_SAMPLES = 2_000_000
"""The most that a segment should hold, over all its channels."""


class CaptureWriter:
    """A new file of (group, info) channels, which are addressed by their place in that list.

    What is noted about the file reaches the disk with the next `write`. A `write` that fails
    raises `SourceError` and leaves the file as it was before.
    """

    def __init__(self, path: Path, about: About, channels: Sequence[tuple[str, ChannelInfo]]):
        self.path, self.size = path, 0
        self._started_at = about.started_at
        self._paths = [(group, info.name) for group, info in channels]
        self._gap_counts = [0] * len(channels)
        self._of_file: stored.Properties = {}
        self.set(stored.about_to_properties(about))
        self._of_channel: dict[int, stored.Properties] = defaultdict(dict)
        self._buffer = io.BytesIO()
        self._encoder = TdmsWriter(self._buffer, version=4713)
        for place, (_, info) in enumerate(channels):
            self.describe(place, info)
        try:
            self._file = path.open("xb", buffering=0)
        except OSError as error:
            raise SourceError(_cannot_create(path, error)) from error
        try:
            self.write({})
        except BaseException:
            self.discard()
            raise

    def set(self, properties: stored.Properties) -> None:
        """Add or replace properties of the file."""
        for key, value in properties.items():
            # Half a character, as a console can deliver, must not end a recording.
            text = isinstance(value, str)
            self._of_file[key] = value.encode(errors="replace").decode() if text else value

    def describe(self, place: int, info: ChannelInfo) -> None:
        """Replace what is said about a channel."""
        self._of_channel[place] |= stored.info_to_properties(info, place + 1, self._started_at)

    def add_gap(self, place: int, start: int, stop: int) -> None:
        """List samples of a channel as lost. The caller writes them as NaN."""
        self._gap_counts[place] += 1
        key = f"{stored.GAP_PREFIX}{self._gap_counts[place]}"
        self._of_channel[place][key] = to_json([start, stop])

    def write(self, samples: Mapping[int, NDArray[Any]], *, sync: bool = False) -> None:
        """Append one segment. With `sync` it is on the disk itself when this returns."""
        segment = self._encode(samples)
        try:
            done = 0
            while done < len(segment):
                done += self._file.write(segment[done:])
            if sync:
                os.fsync(self._file.fileno())
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(self.size)
                self._file.seek(self.size)
            self._of_channel.clear()  # the gaps in there belong to samples that were not kept
            raise SourceError(_cannot_write(self.path, error, self.size + len(segment))) from error
        self.size += len(segment)
        self._of_file = {}
        self._of_channel.clear()

    def close(self, stopped_because: str = "") -> None:
        """Mark the file as closed, with the fault that ended it if there was one."""
        self.set({stored.CLOSED_KEY: True, stored.STOPPED_KEY: stopped_because})
        try:
            self.write({}, sync=True)
        finally:
            with suppress(OSError):
                self._file.close()

    def discard(self) -> None:
        """Remove the file, which this writer made."""
        with suppress(OSError):
            self._file.close()
        with suppress(OSError):
            self.path.unlink()

    def _encode(self, samples: Mapping[int, NDArray[Any]]) -> memoryview:
        objects = [RootObject(self._of_file)] if self._of_file else []
        if not self.size:  # npTDMS would add the groups itself, but in alphabetical order
            groups = dict.fromkeys(group for group, _ in (*self._paths, _CHECKSUM_PATH))
            objects += map(GroupObject, groups)
        for place in sorted({*samples, *self._of_channel}):
            data = np.ascontiguousarray(samples[place]) if place in samples else None
            objects.append(ChannelObject(*self._paths[place], data, self._of_channel.get(place)))
        objects.append(ChannelObject(*_CHECKSUM_PATH, np.zeros(1, np.uint32)))
        self._buffer.seek(0)
        self._buffer.truncate()
        self._encoder.write_segment(objects)
        segment = memoryview(bytearray(self._buffer.getbuffer()))
        seal(segment)
        return segment


def save_capture(path: Path, capture: Capture, *, progress: Progress = silent) -> None:
    """Write `capture` to a new file. A save that fails or is cancelled leaves no file behind."""
    channels = capture.channels
    named = list(zip(_groups(channels), (channel.info for channel in channels), strict=True))
    writer = CaptureWriter(Path(path), capture.about, named)
    try:
        for place, channel in enumerate(channels):
            for gap in channel.gaps:
                writer.add_gap(place, *gap)
        count = _segment_count(channels)
        for number in range(count):
            progress(number / count, "Saving")
            parts = (_part(channel, number, count) for channel in channels)
            writer.write({place: part for place, part in enumerate(parts) if part.size})
        writer.close()
    except BaseException:
        writer.discard()
        raise


def check_new(path: Path) -> None:
    """Raise now, before any slow preparation, if a capture could not be made at `path`."""
    if path.exists() or not path.parent.is_dir():
        error = FileExistsError() if path.exists() else FileNotFoundError()
        raise SourceError(_cannot_create(path, error))


def _groups(channels: Sequence[Channel]) -> list[str]:
    """A group for each channel: its kind, numbered where two channels share a name."""
    seen: dict[tuple[str, str], int] = defaultdict(int)
    groups = []
    for channel in channels:
        kind = str(channel.info.kind)
        seen[kind, channel.name] += 1
        groups.append(kind if (count := seen[kind, channel.name]) == 1 else f"{kind} {count}")
    return groups


def _segment_count(channels: Sequence[Channel]) -> int:
    """A segment a second, so that a torn copy loses little, but none tiny and none huge."""
    samples = sum(map(len, channels))
    seconds = max((len(c) / c.rate_hz for c in channels if c.info.rate_hz), default=1)
    return max(min(round(seconds), samples // 1000), math.ceil(samples / SEGMENT_SAMPLES))


def _part(channel: Channel, number: int, count: int) -> NDArray[Any]:
    start, stop = (len(channel) * edge // count for edge in (number, number + 1))
    part = np.asarray(channel.samples[start:stop])
    return part if part.dtype == np.float32 else part.astype(np.float64, copy=False)


def _cannot_create(path: Path, error: OSError) -> str:
    if isinstance(error, FileExistsError) or path.is_dir():
        return f"'{path}' already exists, and a capture never overwrites. Choose another name."
    if isinstance(error, FileNotFoundError):
        return f"The folder '{path.parent}' does not exist. Make it, or choose another."
    return f"'{path}' cannot be created ({error.strerror}). Choose another name or folder."


def _cannot_write(path: Path, error: OSError, size: int) -> str:
    if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"Writing '{path.name}' failed ({error.strerror}). Check that its drive is still "
            "connected, or use a local disk."
        )
    if error.errno == errno.EFBIG or 0 <= size - _FAT32_BYTES < 8 * SEGMENT_SAMPLES:
        return (
            f"'{path.name}' reached the largest file size that its disk allows (4 GB on FAT32). "
            "Use an NTFS or exFAT disk, or record shorter files."
        )
    return f"The disk that holds '{path.name}' is full. Free some space or choose another disk."
