"""Finds how much of a TDMS file is whole, from its segments' lead-ins and checksums."""

import struct
import zlib
from dataclasses import dataclass
from typing import BinaryIO

from analysis.progress import Progress

TAG = b"TDSm"
BIG_ENDIAN = 1 << 6
INTERLEAVED = 1 << 5
_LEAD_IN_BYTES = 28
_CHECKSUM = struct.Struct("<I")
_CHECKED_BYTES = 64_000_000  # of a file's end, which is where a power cut does its harm
_STEP_BYTES = 1 << 20


@dataclass(frozen=True)
class Extent:
    """The first `whole` of a file's `size` bytes can be trusted."""

    size: int
    whole: int
    torn: bool
    sealed: bool = False  # its segments end in checksums, as ours do


def seal(segment: memoryview) -> None:
    """Overwrite a segment's last four bytes with the CRC-32 of all before them."""
    segment[-_CHECKSUM.size :] = _CHECKSUM.pack(zlib.crc32(segment[: -_CHECKSUM.size]))


def find_extent(file: BinaryIO, size: int, progress: Progress) -> Extent:
    """Walk the segments of a file, and stop at the first one that is cut short or damaged."""
    spans = _spans(file, size, progress)
    if spans and _is_sealed(file, *spans[0], size):
        whole = 0
        for start, stop in spans:
            if stop > size - _CHECKED_BYTES and not _is_sealed(file, start, stop, size):
                break
            whole = stop
        return Extent(size, whole, torn=whole < size, sealed=True)
    end = spans[-1][1] if spans else 0
    if end == size:
        return Extent(size, size, torn=False)
    # A power cut leaves zeros that may begin inside the last segment, where they pass for samples.
    return Extent(size, before_zeros(file, min(end, size)), torn=True)


def before_zeros(file: BinaryIO, end: int) -> int:
    """Where the run of zero bytes that reaches `end` begins."""
    while end:
        start = max(end - _STEP_BYTES, 0)
        file.seek(start)
        if kept := len(file.read(end - start).rstrip(b"\0")):
            return start + kept
        end = start
    return 0


def _spans(file: BinaryIO, size: int, progress: Progress) -> list[tuple[int, int]]:
    """Each segment's start and the end that it claims, which may lie beyond the file's."""
    spans: list[tuple[int, int]] = []
    start = 0
    while start + _LEAD_IN_BYTES <= size:
        if len(spans) % 512 == 0:
            progress(start / size, "Checking the file")
        file.seek(start)
        lead_in = file.read(_LEAD_IN_BYTES)
        order = ">" if lead_in[4] & BIG_ENDIAN else "<"
        version, length, metadata_length = struct.unpack_from(order + "IQQ", lead_in, 8)
        if not lead_in.startswith(TAG) or version == 0 or metadata_length > length:
            break
        spans.append((start, start + _LEAD_IN_BYTES + length))
        start = spans[-1][1]
    return spans


def _is_sealed(file: BinaryIO, start: int, stop: int, size: int) -> bool:
    # Another program's segment may hold gigabytes, and none of ours comes near this.
    if stop > size or stop - start > _CHECKED_BYTES:
        return False
    file.seek(start)
    segment = memoryview(file.read(stop - start))
    return segment[-_CHECKSUM.size :] == _CHECKSUM.pack(zlib.crc32(segment[: -_CHECKSUM.size]))
