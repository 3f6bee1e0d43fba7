"""Reads slices of a long TDMS file from any thread, without keeping the file open."""

import io
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsChannel, TdmsFile
from numpy.typing import NDArray

from acquisition.formats.disk import gone
from acquisition.formats.tdms.segments import BIG_ENDIAN, INTERLEAVED
from analysis.arrays import Ints
from analysis.progress import Progress, silent

_PIECE_SAMPLES = 1 << 21


class FileFront(io.RawIOBase):
    """The first `length` bytes of a file, as npTDMS reads them while they are `lent`.

    Through it npTDMS sees neither a torn tail nor a stale `.tdms_index`. No handle outlives a
    read, so Windows lets the file be moved or deleted while it is on screen.
    """

    def __init__(self, path: Path, length: int) -> None:
        self._path, self._length, self._position = path.absolute(), length, 0
        self._first_seen = path.stat()
        self._lock = threading.Lock()
        self._progress: Progress = silent
        self._file: io.BufferedIOBase = io.BytesIO()

    @contextmanager
    def opened(self) -> Iterator[io.BufferedIOBase]:
        """A handle of the caller's own on the same file, which may have grown since."""
        try:
            now, then = self._path.stat(), self._first_seen
            grown = now.st_size > then.st_size and now.st_ino == then.st_ino
            if not grown and (now.st_size, now.st_mtime_ns) != (then.st_size, then.st_mtime_ns):
                raise gone(self._path)
            with self._path.open("rb") as file:
                yield file
        except OSError as error:
            raise gone(self._path) from error

    @contextmanager
    def lent(self, progress: Progress = silent) -> Iterator[None]:
        """One thread at a time may call npTDMS within this. `progress` follows its place."""
        with self._lock, self.opened() as self._file:
            self._progress = progress
            yield

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._length)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._progress(min(self._position / self._length, 1.0), "Indexing the file")
        self._file.seek(self._position)
        count = self._file.readinto(buffer[: max(self._length - self._position, 0)])
        self._position += count
        return count


class DiskSamples:
    """The first `length` samples of a channel. `runs` is its entry in `plain_runs`, if any."""

    def __init__(self, front: FileFront, channel: TdmsChannel, runs: Ints | None) -> None:
        self._front, self._channel, self._runs = front, channel, runs
        self.length = len(channel)
        self._dtype = np.dtype(channel.dtype if self.length else np.float64)
        if self._dtype.kind not in "iuf":
            self._runs = None
        if runs is not None:
            self._stops = np.cumsum(runs[:, 1])

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, where: slice, /) -> NDArray[Any]:
        wanted = range(*where.indices(self.length))
        ascending = wanted if wanted.step > 0 else wanted[::-1]
        values = np.empty(len(wanted), self._dtype)
        # In pieces, so that a strided slice of a long channel takes little memory.
        count = max(_PIECE_SAMPLES // ascending.step, 1)
        for done in range(0, len(wanted), count):
            piece = ascending[done : done + count]
            values[done : done + count] = self._read(piece[0], piece[-1] + 1)[:: piece.step]
        return values if wanted.step > 0 else values[::-1]

    def _read(self, start: int, stop: int) -> NDArray[Any]:
        if self._runs is None:
            with self._front.lent():
                return np.asarray(self._channel[start:stop])
        values = np.empty(stop - start, self._dtype)
        first, last = np.searchsorted(self._stops, (start, stop - 1), side="right")
        with self._front.opened() as file:
            for run in range(first, last + 1):
                offset, count = self._runs[run]
                begins = self._stops[run] - count
                low, high = max(start, begins), min(stop, begins + count)
                file.seek(offset + (low - begins) * values.itemsize)
                file.readinto(values[low - start : high - start].data)
        return values


def plain_runs(tdms: TdmsFile) -> dict[str, Ints]:
    """Rows of (byte offset, samples) for each channel that lies on disk just as it is in memory.

    npTDMS reads a whole chunk for any slice of it, and a chunk may be a whole channel. With these
    rows a slice costs only its own bytes. They come from npTDMS's private list of segments.
    """
    runs: dict[str, list[tuple[int, int]]] = defaultdict(list)
    awkward = {c.path for group in tdms.groups() for c in group.channels() if c._scaling}
    for segment in tdms._reader._segments:
        objects = [each for each in segment.ordered_objects if each.has_data]
        if segment.toc_mask & (BIG_ENDIAN | INTERLEAVED) or segment._have_daqmx_objects():
            awkward.update(each.path for each in objects)
            continue
        offset, cut_short = segment.data_position, segment.final_chunk_lengths_override
        for _ in range(segment.num_chunks - (cut_short is not None)):
            for each in objects:
                runs[each.path].append((offset, each.number_values))
                offset += each.data_size
        for each in objects if cut_short else ():
            if count := cut_short.get(each.path):
                runs[each.path].append((offset, count))
                offset += count * each.data_type.size
    return {path: np.array(rows, np.int64) for path, rows in runs.items() if path not in awkward}
