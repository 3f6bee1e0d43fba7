"""Takes a running source's blocks, and hands them to the ring buffers and the recording."""

import math
import threading
import time
from collections.abc import Mapping
from dataclasses import replace

from acquisition.capture import About, Marker
from acquisition.live.buffer import Buffer
from acquisition.live.recording import Plan, Recording
from acquisition.live.ring import RingBuffer
from acquisition.source import Block, Layout, Source, SourceError

_MEMORY_BYTES = 600e6
_COUNTER_HZ = 30_000  # a 1024-line encoder on a generator shaft
_FLAG_HOLD_S = 1.0


def bytes_per_s(layout: Layout) -> float:
    """What a second of this source takes, in memory and on disk alike."""
    return 8 * sum(len(each.channels) * (each.rate_hz or _COUNTER_HZ) for each in layout.streams)


def longest_buffer_s(layout: Layout) -> float:
    """The most seconds of this source that a laptop can be asked to keep in memory."""
    return _MEMORY_BYTES / bytes_per_s(layout)


class Monitor:
    """The `Sink` of an opened source. Its methods may be called from any thread.

    `take` only files a reference to the block. Drawing, analysis, triggering and writing all work
    on `Buffer`s on other threads, so none of them can hold up reading.
    """

    def __init__(self, source: Source, layout: Layout, *, keep_s: float = 30.0) -> None:
        self.source, self.layout, self.keep_s = source, layout, keep_s
        self.recording: Recording | None = None
        self.gap_count, self.lost_s = 0, 0.0  # a loss that streams share counts once
        self.ended = False
        self.error: SourceError | None = None
        self._lock = threading.Lock()
        self._rings = {each.name: RingBuffer(each, keep_s) for each in layout.streams}
        self._run = 0
        self._lost_until_s = -math.inf
        self._flagged: dict[tuple[str, str], float] = {}
        self._heard = time.monotonic()

    def start(self) -> None:
        self._heard = time.monotonic()
        self.source.start(self)

    def close(self) -> None:
        """Stop the source, and wait until any recording's file is whole."""
        try:
            self.source.close()
        finally:
            self.ended = True
            if self.recording:
                self.recording.stop()
                self.recording.wait()

    def take(self, block: Block) -> None:
        """See `Sink`."""
        with self._lock:
            if gap_s := self._rings[block.stream].append(block):
                self._count_loss(*gap_s)
            self._heard = time.monotonic()
            self._flagged.update(dict.fromkeys(block.flags, self._heard))
            if self.recording:
                self.recording.offer(self._buffer())

    def finish(self, error: SourceError | None) -> None:
        """See `Sink`."""
        with self._lock:
            self.error, self.ended = error, True
            if self.recording:
                self.recording.stop(error)

    def restart(self, starts_s: Mapping[str, float]) -> None:
        """See `replay.Restartable`."""
        with self._lock:
            self._rings = {
                name: RingBuffer(ring.history.stream, self.keep_s, starts_s[name])
                for name, ring in self._rings.items()
            }
            self._run += 1
            self.gap_count, self.lost_s, self._lost_until_s = 0, 0.0, -math.inf
            self.ended = False
            if self.recording:
                self.recording.stop()

    def keep(self, seconds: float) -> None:
        """Hold this much from now on."""
        with self._lock:
            self.keep_s = seconds
            for ring in self._rings.values():
                ring.keep_s = seconds

    def buffer(self) -> Buffer:
        """What is held now. This copies no samples."""
        with self._lock:
            return self._buffer()

    def record(self, plan: Plan, *, start_s: float | None = None) -> Recording:
        """Begin a recording, or its wait for a trigger, now or from `start_s`."""
        with self._lock:
            if self.ended:
                raise SourceError("The source has stopped. Start it again to record.")
            if self.recording and not self.recording.done:
                raise SourceError("A recording is already running. Stop it first.")
            buffer = self._buffer()
            self.recording = Recording(plan, buffer, buffer.stop_s if start_s is None else start_s)
            return self.recording

    def mark(self, time_s: float, text: str) -> None:
        """Note a moment, on the scopes and in the recording."""
        with self._lock:
            about = self.layout.about
            self._annotate(replace(about, markers=(*about.markers, Marker(time_s, text))))

    def note(self, text: str) -> None:
        """Add a line to the notes of this recording, and of each later one of this run."""
        with self._lock:
            about = self.layout.about
            self._annotate(replace(about, notes=f"{about.notes}\n{text}"))

    @property
    def silent_s(self) -> float:
        """How long ago the last block came."""
        return time.monotonic() - self._heard

    def flags(self) -> list[tuple[str, str]]:
        """The (channel, condition) pairs that the device reported within the last second."""
        with self._lock:
            return [flag for flag, at in self._flagged.items() if self._heard - at < _FLAG_HOLD_S]

    def _count_loss(self, start_s: float, stop_s: float) -> None:
        self.gap_count += start_s >= self._lost_until_s
        self.lost_s += max(stop_s - max(start_s, self._lost_until_s), 0.0)
        self._lost_until_s = max(self._lost_until_s, stop_s)

    def _annotate(self, about: About) -> None:
        self.layout = replace(self.layout, about=about)
        if self.recording:
            self.recording.offer(self._buffer())

    def _buffer(self) -> Buffer:
        return Buffer(self.layout, tuple(ring.history for ring in self._rings.values()), self._run)
