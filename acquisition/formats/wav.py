"""WAV and RF64 files of whole or floating-point numbers, which stay on the disk.

SciPy's reader cannot leave 24-bit samples on the disk or open a file that was never closed.
"""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from acquisition.capture import Capture, Channel, ChannelInfo, Samples
from acquisition.formats.disk import Interleaved, Scaled
from acquisition.formats.limits import check_channels
from analysis.arrays import Floats
from analysis.errors import InputError
from analysis.progress import Progress

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_MOST_CHUNKS = 1000


@dataclass(frozen=True)
class _ThreeBytes:
    """24-bit samples, from the 32-bit words that end in them."""

    words: Interleaved

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, where: slice, /) -> Floats:
        return self.words[where] // 256


def _find_data(file: BinaryIO) -> tuple[bytes, int]:
    """The format chunk and the stated size of the data, at whose start the file is left."""
    if file.read(12)[8:] != b"WAVE":
        raise InputError("It is no WAV file, though it starts like one. Export it again.")
    chunks: dict[bytes, bytes] = {}
    for _ in range(_MOST_CHUNKS):
        name, size = struct.unpack("<4sI", file.read(8))
        if name == b"data":
            if size == 0xFFFFFFFF and b"ds64" in chunks:
                (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
            return chunks[b"fmt "], size
        end = file.tell() + size + size % 2
        chunks[name] = file.read(min(size, 40))
        file.seek(end)
    raise ValueError("no data chunk")


def _samples(path: Path, start: int, frame: int, count: int, code: int, width: int) -> Samples:
    if code == _FLOAT:
        return Interleaved(path, start, frame, count, f"<f{width}")
    if width == 1:
        return Scaled(Interleaved(path, start, frame, count, "u1"), 1 / 128, -1.0)
    if width == 3:
        return Scaled(_ThreeBytes(Interleaved(path, start - 1, frame, count, "<i4")), 2.0**-23)
    return Scaled(Interleaved(path, start, frame, count, f"<i{width}"), 2.0 ** (1 - 8 * width))


def read_wav(path: Path, progress: Progress) -> Capture:
    """The channels, without a unit. Whole numbers are scaled so that full scale is 1."""
    with path.open("rb") as file:
        described, stated = _find_data(file)
        start = file.tell()
    code, channels, rate_hz, _, frame = struct.unpack_from("<HHIIH", described)
    if code == _EXTENSIBLE:
        (code,) = struct.unpack_from("<H", described, 24)
    if code not in (_PCM, _FLOAT):
        raise InputError(
            f"Its sound is compressed (WAV format {code}), which destroys impacts. "
            "Export it as PCM or floating point."
        )
    check_channels(channels)
    width, spare = divmod(frame, channels)
    if spare or not rate_hz or width not in ((4, 8) if code == _FLOAT else (1, 2, 3, 4, 8)):
        raise ValueError("its format chunk contradicts itself")
    present = path.stat().st_size - start
    count = min(stated or present, present) // frame
    warnings = []
    if not 0 < stated <= present:
        warnings.append(
            f"The file is cut short or was never closed. The first {count / rate_hz:.2f} s are "
            "there and were kept."
        )
    full_scale = 1.0 if code == _PCM else None
    found = [
        Channel(
            ChannelInfo(f"ch{position + 1}", rate_hz=float(rate_hz), full_scale=full_scale),
            _samples(path, start + position * width, frame, count, code, width),
        )
        for position in range(channels)
    ]
    return Capture(tuple(found), warnings=tuple(warnings))
