"""A capture played back as a live source, with pause, seek and speed."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from acquisition.capture import Capture, Channel, Kind
from acquisition.live.ring import edge_times
from acquisition.live.simulated import LONGEST_STEP_S, TICK_S
from acquisition.source import Block, Layout, Sink, SourceError, Stream
from analysis.arrays import Floats
from analysis.checks import positive

_PULSES_A_PAGE = 65_536


@runtime_checkable
class Restartable(Protocol):
    """A sink that can follow a seek. Any other sees only that the positions jump."""

    def restart(self, starts_s: Mapping[str, float]) -> None:
        """Forget all that came before; each named stream goes on from the time given."""


class _Track:
    """Reads one stream of a capture, a page at a time, since a read from disk is slow to start."""

    def __init__(self, name: str, channels: Sequence[Channel]) -> None:
        self.stream = Stream(name, tuple(channel.info for channel in channels))
        self.position = 0
        self._channels, self._first = channels, channels[0]
        self.start_s = self._first.info.start_s
        rate_hz = self.stream.rate_hz
        self._page_size = max(round(rate_hz * LONGEST_STEP_S), 1) if rate_hz else _PULSES_A_PAGE
        self._page: tuple[int, Floats] = (-1, np.empty(0))
        # A counter's time is the sum of its periods, so note where each page begins.
        self._page_starts_s = [self.start_s]
        for number in range(0 if rate_hz else -(-len(self._first) // self._page_size)):
            self._page_starts_s.append(float(self._edges_s(number)[-1]))
        self.stop_s = self._first.stop_s if rate_hz else self._page_starts_s[-1]

    def locate(self, time_s: float) -> tuple[int, float]:
        """The position at `time_s`, and that position's own time."""
        if rate_hz := self.stream.rate_hz:
            position = self._first.span(time_s, None)[0]
            return position, self.start_s + position / rate_hz
        if time_s >= self.stop_s:
            return len(self._first), self.stop_s
        number = max(int(np.searchsorted(self._page_starts_s, time_s, "right")) - 1, 0)
        edges_s = self._edges_s(number)
        done = int(np.searchsorted(edges_s, time_s, "right"))
        at_s = float(edges_s[done - 1]) if done else self._page_starts_s[number]
        return number * self._page_size + done, at_s

    def advance(self, until_s: float) -> Iterator[Block]:
        """The blocks up to `until_s`. The capture's gaps are left out, so they stay gaps."""
        stop = self.locate(until_s)[0]
        while (start := self.position) < stop:
            begin, end = next((gap for gap in self._first.gaps if gap[1] > start), (stop, stop))
            if begin <= start:
                self.position = end
                continue
            number, offset = divmod(start, self._page_size)
            samples = self._read(number)[:, offset : offset + min(begin, stop) - start]
            self.position += samples.shape[1]
            yield Block(self.stream.name, start, samples)

    def _edges_s(self, number: int) -> Floats:
        return edge_times(self._read(number)[0], self._page_starts_s[number])

    def _read(self, number: int) -> Floats:
        if self._page[0] != number:
            start = number * self._page_size
            stop = min(start + self._page_size, len(self._first))
            page = np.stack([channel.read(start, stop) for channel in self._channels])
            if page.shape[1] != stop - start:
                raise OSError("it has become shorter")
            self._page = number, page
        return self._page[1]


class ReplaySource:
    """Plays `capture` at `speed` times real time; see `acquisition.source.Source`.

    Channels without a rate are left out, except counters. At the end it tells the sink and
    pauses; a seek then starts a new run. The controls may be used from any thread.
    """

    def __init__(self, capture: Capture, *, speed: float = 1.0) -> None:
        self.capture = capture
        self.start_s = self.stop_s = self.position_s = 0.0
        self.playing = True
        self.seeking = False  # until what leads up to the new position has been delivered
        self.speed = positive(speed, "The replay speed")
        self._tracks: list[_Track] = []
        self._lock = threading.Lock()
        self._restart_s: float | None = None
        self._closing, self._wake = threading.Event(), threading.Event()
        self._thread: threading.Thread | None = None

    def open(self) -> Layout:
        clocks = defaultdict(list)
        for number, channel in enumerate(self.capture.channels):
            info = channel.info
            if len(channel) and (info.rate_hz or info.kind is Kind.COUNTER):
                clock = (info.rate_hz, info.start_s, len(channel), channel.gaps)
                clocks[clock if info.rate_hz else number].append(channel)
        if not clocks:
            raise SourceError(
                f"'{self.capture.name}' cannot be replayed, because none of its channels has a "
                "known sample rate. Give the rate in Hz first."
            )
        try:
            self._tracks = [_Track(f"Stream {i + 1}", c) for i, c in enumerate(clocks.values())]
        except OSError as error:
            raise self._unreadable(error) from error
        self.start_s = self.position_s = min(track.start_s for track in self._tracks)
        self.stop_s = max(track.stop_s for track in self._tracks)
        streams = tuple(track.stream for track in self._tracks)
        return Layout(self.capture.name, streams, self.capture.about)

    def start(self, sink: Sink) -> None:
        self._closing.clear()
        self._thread = threading.Thread(
            target=self._run, args=(sink,), name="pitchscope-replay", daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._wake.set()
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join()

    @property
    def length_s(self) -> float:
        return self.stop_s - self.start_s

    def play(self) -> None:
        """Go on; from the beginning if the end was reached."""
        if self.position_s >= self.stop_s:
            self.seek(self.start_s)
        self.playing = True

    def pause(self) -> None:
        self.playing = False

    def set_speed(self, speed: float) -> None:
        self.speed = positive(speed, "The replay speed")

    def seek(self, time_s: float, *, lead_in_s: float = 0.0) -> None:
        """Jump to `time_s`, and deliver the `lead_in_s` seconds before it at once."""
        with self._lock:
            self.position_s = min(max(time_s, self.start_s), self.stop_s)
            self.seeking = True
            self._restart_s = max(self.position_s - lead_in_s, self.start_s)
        self._wake.set()

    def _run(self, sink: Sink) -> None:
        try:
            self._play_to(sink)
        except Exception as error:  # the file may vanish or be rewritten while it plays
            self.playing = False
            sink.finish(self._unreadable(error))

    def _play_to(self, sink: Sink) -> None:
        sent_s, ended, clock = self.start_s, False, time.monotonic()
        while not self._closing.is_set():
            with self._lock:
                restart_s, self._restart_s = self._restart_s, None
                last, clock = clock, time.monotonic()
                caught_up = restart_s is None and sent_s >= self.position_s
                self.seeking &= not caught_up
                # The clock waits for a slow disk, so that pausing stops where the display is.
                if self.playing and caught_up:
                    step_s = (clock - last) * self.speed
                    self.position_s = min(self.position_s + step_s, self.stop_s)
                due_s = self.position_s
                if due_s >= self.stop_s:
                    self.playing = False
            if restart_s is not None:
                sent_s, ended = restart_s, False
                self._restart(sink, restart_s)
            sent_s = min(due_s, sent_s + LONGEST_STEP_S)
            for track in self._tracks:
                for block in track.advance(sent_s):
                    sink.take(block)
            if sent_s >= self.stop_s and not ended:
                ended = True
                sink.finish(None)
            if sent_s >= due_s and self._wake.wait(TICK_S):
                self._wake.clear()

    def _restart(self, sink: Sink, time_s: float) -> None:
        starts_s = {}
        for track in self._tracks:
            track.position, starts_s[track.stream.name] = track.locate(time_s)
        if isinstance(sink, Restartable):
            sink.restart(starts_s)

    def _unreadable(self, error: Exception) -> SourceError:
        return SourceError(
            f"'{self.capture.name}' could not be read any further ({error}). Check that the file "
            "is still there, and open it again."
        )
