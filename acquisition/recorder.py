"""Records what a source delivers into a capture file, on a thread of its own."""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from acquisition.capture import Marker
from acquisition.formats import properties as stored
from acquisition.formats.tdms.writer import SEGMENT_SAMPLES, CaptureWriter
from acquisition.source import Block, Layout, SourceError, Stream
from analysis.arrays import Floats

FLUSH_S = 0.5
"""How often samples reach the disk, and so about what a kill or a power cut can cost."""

MOST_WAITING_BYTES = 1_000_000_000
"""What may wait for a slow disk: nine minutes of 4 × 51.2 kHz and 16 × 1 kHz."""


@dataclass
class _Track:
    """A stream's place in the file. `first` and `end` are positions since the source started."""

    stream: Stream
    places: range
    first: int | None = None
    end: int = 0
    parts: list[Floats] = field(default_factory=list)


class Recorder:
    """A `Sink` that writes a new file; raises `SourceError` if it exists or cannot be made.

    Times in the file are the source's own, so a recording may begin with any block. After a
    fault the file is closed whole, `error` says what to do, and further blocks are ignored.
    """

    def __init__(self, path: Path, layout: Layout) -> None:
        self.path = Path(path)
        self.error: SourceError | None = None
        about = layout.about
        about = replace(about, started_at=about.started_at or datetime.now().astimezone())
        channels = [(stream.name, info) for stream in layout.streams for info in stream.channels]
        self._writer = CaptureWriter(self.path, about, channels)
        self._tracks: dict[str, _Track] = {}
        place = 0
        for stream in layout.streams:
            self._tracks[stream.name] = _Track(stream, range(place, place + len(stream.channels)))
            place += len(stream.channels)
        self._notes, self._markers = about.notes, len(about.markers)
        self._lock = threading.Lock()  # never held while the disk is touched
        self._blocks: list[Block] = []
        self._properties: stored.Properties = {}
        self._waiting_bytes = 0
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="pitchscope-recorder", daemon=True)
        self._thread.start()

    @property
    def size_bytes(self) -> int:
        """How much has been written."""
        return self._writer.size

    def take(self, block: Block) -> None:
        """Queue a block. This never waits for the disk."""
        with self._lock:
            if self._stop.is_set():
                return
            self._blocks.append(block)
            self._waiting_bytes += block.samples.nbytes
        if self._waiting_bytes > MOST_WAITING_BYTES:
            slow = f"The disk that holds '{self.path.name}' cannot keep up with the samples."
            self.finish(SourceError(f"{slow} Record to a faster, local disk or lower the rate."))

    def finish(self, error: SourceError | None) -> None:
        """Have the file closed without waiting for it, noting `error` as the cause."""
        with self._lock:
            if not self._stop.is_set():
                self.error = error
                self._stop.set()

    def mark(self, time_s: float, text: str) -> None:
        """Store a marker, at a time since the source started."""
        with self._lock:
            self._markers += 1
            self._properties |= stored.marker_property(self._markers, Marker(time_s, text))

    def note(self, text: str) -> None:
        """Add a line to the capture's notes."""
        with self._lock:
            self._notes = f"{self._notes}\n{text}" if self._notes else text
            self._properties[stored.NOTES_KEY] = self._notes

    def close(self) -> None:
        """Write all that was taken and close the file. It never raises: look at `error`."""
        self.finish(None)
        self._thread.join()

    def _run(self) -> None:
        try:
            due, last = time.monotonic(), False
            while not last:
                due = max(due + FLUSH_S, time.monotonic())
                last = self._stop.wait(due - time.monotonic())
                self._write_waiting()
        except Exception as error:  # whatever it is, the operator must learn that recording ended
            self._fail(error)
        try:
            self._writer.close(str(self.error or ""))
        except SourceError as error:
            self._fail(error)

    def _fail(self, error: Exception) -> None:
        cause = str(error) if isinstance(error, SourceError) else f"Recording failed: {error!r}."
        with self._lock:
            self.error = SourceError(f"{cause} What was recorded until then is kept.")
            self._stop.set()
            self._blocks = []

    def _write_waiting(self) -> None:
        with self._lock:
            blocks, self._blocks = self._blocks, []
            properties, self._properties = self._properties, {}
        self._writer.set(properties)
        gathered = 0
        for block in blocks:
            track = self._tracks[block.stream]
            for part in self._parts(track, block):
                track.parts.append(part)
                gathered += part.size
                if gathered >= SEGMENT_SAMPLES:
                    self._write_segment()
                    gathered = 0
            with self._lock:
                self._waiting_bytes -= block.samples.nbytes
        if gathered or properties:
            self._write_segment()

    def _parts(self, track: _Track, block: Block) -> Iterator[Floats]:
        """What `block` adds to its stream, NaN for a gap included, in pieces that fit a segment."""
        rows, count = block.samples.shape
        if not count:
            return
        if track.first is None:
            track.first = track.end = block.start
            for place, info in zip(track.places, track.stream.channels, strict=True):
                offset_s = block.start / info.rate_hz if info.rate_hz else 0.0
                self._writer.describe(place, replace(info, start_s=info.start_s + offset_s))
        missing = block.start - track.end
        for place in track.places if missing > 0 else ():
            self._writer.add_gap(place, track.end - track.first, block.start - track.first)
        track.end = max(track.end, block.start + count)
        step = max(SEGMENT_SAMPLES // rows, 1)
        for done in range(0, missing, step):
            yield np.full((rows, min(step, missing - done)), np.nan)
        # A pre-trigger stretch may overlap the first live block; no sample is stored twice.
        for done in range(max(-missing, 0), count, step):
            yield block.samples[:, done : done + step]

    def _write_segment(self) -> None:
        samples: dict[int, Floats] = {}
        for track in self._tracks.values():
            if track.parts:
                joined = np.concatenate(track.parts, axis=1, dtype=np.float64)
                samples |= zip(track.places, joined, strict=True)
                track.parts = []
        self._writer.write(samples, sync=True)
