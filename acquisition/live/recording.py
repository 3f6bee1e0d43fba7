"""Decides which of a live source's samples go to a file: by hand, for a time, or on a trigger."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from queue import Empty, SimpleQueue

from acquisition.capture import Marker
from acquisition.live.buffer import LAG_S, Buffer
from acquisition.live.trigger import Trigger
from acquisition.recorder import Recorder
from acquisition.source import Layout, SourceError
from analysis.bearing import Bearing
from analysis.checks import positive
from analysis.errors import InputError

_POLL_S = 0.2  # how soon a failed disk is noticed while the source is silent


@dataclass(frozen=True)
class Plan:
    """`path` is asked for when the first sample is known, which for a trigger may be hours on.

    `seconds` counts from the start or the trigger; None runs until stopped. `bearing` and `rpm`,
    where given, are stored in place of the source's own.
    """

    path: Callable[[], Path]
    seconds: float | None = None
    trigger: Trigger | None = None
    bearing: Bearing | None = None
    rpm: float | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None:
            positive(self.seconds, "The length of the recording")


class Recording:
    """Carries out a `Plan` on its own thread, and closes the file whole however it ends.

    The file holds the source's time from `start_s` to `reached_s`. `error` is why it could not be
    written, and `complete` whether it ran its planned time; both hold once it is `done`.
    """

    def __init__(self, plan: Plan, buffer: Buffer, start_s: float) -> None:
        self.plan = plan
        self.start_s = self.reached_s = start_s
        self.error: InputError | None = None
        self.stopping = self.complete = False
        self._stop_s = start_s + (plan.seconds or math.inf)
        self._cause: SourceError | None = None
        self._buffers: SimpleQueue[Buffer | None] = SimpleQueue()
        self._sent: dict[str, int] = {}
        self._marked = self._noted = 0
        self._fired: Marker | None = None
        self._recorder: Recorder | None = None
        self._buffers.put(buffer)
        self._thread = threading.Thread(target=self._run, name="pitchscope-recording", daemon=True)
        self._thread.start()

    @property
    def done(self) -> bool:
        return not self._thread.is_alive()

    @property
    def path(self) -> Path | None:
        """The file; None until there is one."""
        return self._recorder.path if self._recorder else None

    @property
    def size_bytes(self) -> int:
        return self._recorder.size_bytes if self._recorder else 0

    def offer(self, buffer: Buffer) -> None:
        """Hand over the newest samples, markers and notes. This never waits."""
        if not self.stopping:
            self._buffers.put(buffer)

    def stop(self, cause: SourceError | None = None) -> None:
        """End with the samples offered so far. `cause` is the source's failure, if any."""
        if not self.stopping:
            self.stopping, self._cause = True, cause
            self._buffers.put(None)

    def wait(self, timeout_s: float | None = None) -> bool:
        """Whether the recording was done, and its file closed, within `timeout_s`."""
        self._thread.join(timeout_s)
        return self.done

    def _run(self) -> None:
        try:
            buffers = self._offered()
            if buffer := self._await_start(buffers):
                self._write(buffer, buffers)
        except InputError as error:
            self.error = error
        except Exception as error:  # the operator must never believe that it is still recording
            self.error = SourceError(f"The recording failed ({error}). Choose another folder.")
        finally:
            self.stopping = True
            while not self._buffers.empty():
                self._buffers.get()

    def _offered(self) -> Iterator[Buffer]:
        """Each buffer up to the stop; the last one again while none comes."""
        buffer = self._buffers.get()
        while buffer:
            yield buffer
            with suppress(Empty):
                buffer = self._buffers.get(timeout=_POLL_S)

    def _await_start(self, buffers: Iterator[Buffer]) -> Buffer | None:
        """The first buffer in which all streams have reached the start; None if there is none."""
        trigger, searched, buffer = self.plan.trigger, 0, None
        for buffer in buffers:
            if trigger and not self._fired:
                searched = self._look_for(trigger, buffer, searched)
            if (self._fired or not trigger) and buffer.stop_s >= self.start_s:
                break
        return buffer if self._fired or not trigger else None

    def _look_for(self, trigger: Trigger, buffer: Buffer, searched: int) -> int:
        armed = buffer.find(trigger.channel)[0].position(self.start_s)
        fired_s, searched = trigger.search(buffer, max(searched, armed))
        if fired_s is not None:
            self.start_s = max(fired_s - trigger.pre_s, buffer.start_s)
            self._stop_s = fired_s + (self.plan.seconds or math.inf)
            self._fired = Marker(fired_s, f"Trigger: {trigger.channel} at {trigger.level:g}")
        return searched

    def _write(self, buffer: Buffer, buffers: Iterator[Buffer]) -> None:
        self._recorder = recorder = Recorder(self.plan.path(), self._layout(buffer))
        try:
            if fired := self._fired:
                recorder.mark(fired.time_s, fired.text)
            for each in chain([buffer], buffers):
                self._annotate(recorder, each)
                self.complete = self._feed(recorder, each)
                if self.complete or recorder.error:
                    break
            if self._cause:
                recorder.finish(self._cause)
        finally:
            self.stopping = True
            recorder.close()
        if recorder.error is not self._cause:
            self.error = recorder.error

    def _layout(self, buffer: Buffer) -> Layout:
        """The file's layout. Fixes where each stream starts."""
        streams = []
        for history in buffer.histories:
            stream = history.stream
            self._sent[stream.name] = first = history.position(self.start_s)
            if stream.rate_hz is None:  # the periods before the first are not there to be summed
                first_s = history.time_s(first)
                infos = tuple(replace(info, start_s=first_s) for info in stream.channels)
                stream = replace(stream, channels=infos)
            streams.append(stream)
        about = buffer.layout.about
        bearing, rpm = self.plan.bearing or about.bearing, self.plan.rpm or about.rpm
        about = replace(about, bearing=bearing, rpm=rpm, markers=(), notes="")
        return Layout(buffer.layout.name, tuple(streams), about)

    def _annotate(self, recorder: Recorder, buffer: Buffer) -> None:
        about = buffer.layout.about
        for marker in about.markers[self._marked :]:
            if self.start_s <= marker.time_s <= self._stop_s:
                recorder.mark(marker.time_s, marker.text)
        if notes := about.notes[self._noted :].strip():
            recorder.note(notes)
        self._marked, self._noted = len(about.markers), len(about.notes)

    def _feed(self, recorder: Recorder, buffer: Buffer) -> bool:
        """Pass on what is new, and say whether the planned time is complete."""
        complete = True
        for history in buffer.histories:
            name, stop = history.stream.name, history.position(self._stop_s)
            for block in history.blocks(self._sent[name], stop):
                recorder.take(block)
            self._sent[name] = stop
            complete &= history.time_s(history.stop) >= self._stop_s
        self.reached_s = min(max(buffer.stop_s, self.start_s), self._stop_s)
        return complete or buffer.stop_s > self._stop_s + LAG_S
