"""A rig on NI-DAQmx hardware, as a `Source`."""

import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from datetime import datetime

from acquisition.capture import About, listed
from acquisition.ni.faults import explained
from acquisition.ni.reader import READ_S, Overrun, Reader
from acquisition.ni.tasks import Claimed, claim, plan_tasks
from acquisition.rig.file import rig_to_toml
from acquisition.rig.model import Rig, Sensor
from acquisition.source import Layout, Sink, SourceError

_MOST_OVERRUNS, _OVERRUN_WINDOW_S = 5, 30.0


class NiSource:
    """One thread reads every task in turn, so that after an overrun it can restart them as one."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self._lock = threading.RLock()
        self._cleanup = ExitStack()
        self._readers: list[Reader] = []
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None

    def open(self) -> Layout:
        """Claim the devices and read back the true rates. This can take seconds."""
        with self._lock, ExitStack() as cleanup:
            self.close()
            tasks = claim(plan_tasks(self.rig), cleanup)
            self._readers = [Reader(each) for each in tasks]
            self._cleanup = cleanup.pop_all()
        about = About(
            bearing=self.rig.bearing,
            rpm=self.rig.rpm,
            started_at=datetime.now().astimezone(),
            simulated=any(each.device.simulated for task in tasks for each in task.inputs),
            rig_toml=rig_to_toml(self.rig),
            notes="\n".join(_notes(self.rig, tasks)),
        )
        streams = tuple(stream for task in tasks for stream, _ in task.streams)
        return Layout(self.rig.title or "NI-DAQmx rig", streams, about)

    def start(self, sink: Sink) -> None:
        """Start every task, and deliver their samples until `close` or a fault."""
        with self._lock:
            if not self._readers or self._thread is not None:
                raise SourceError("The rig is not open, or already running. Open it again.")
            try:
                began = self._start_tasks()
            except SourceError:
                self.close()
                raise
            self._stop.clear()
            self._thread = threading.Thread(
                target=self._run, args=(sink, began), name="pitchscope-ni", daemon=True
            )
            self._thread.start()

    def close(self) -> None:
        """Deliver what the driver still holds, and release the devices."""
        self._stop.set()
        if threading.current_thread() is self._thread:
            return  # a sink called this; the thread releases the devices as it ends
        with self._lock:
            self._stop.set()
            if self._thread is not None:
                self._thread.join()
            self._thread, self._readers = None, []
            self._cleanup.close()

    def _start_tasks(self) -> float:
        """Arm the followers, then start their leader; returns when that was."""
        for reader in reversed(self._readers):
            with explained(f"{reader.claimed.plan.label} cannot be started"):
                reader.claimed.task.start()
            reader.started()
        return time.monotonic()

    def _run(self, sink: Sink, began: float) -> None:
        try:
            with self._cleanup:
                self._read_until_stopped(sink, began)
        except SourceError as error:
            sink.finish(error)
        except Exception as error:  # a recording must end whole, whatever went wrong
            sink.finish(SourceError(f"Reading the rig failed ({error!r}). Start it again."))

    def _read_until_stopped(self, sink: Sink, began: float) -> None:
        overruns: list[float] = []
        paced = any(reader.claimed.rate_hz for reader in self._readers)
        try:
            while not self._stop.wait(0 if paced else READ_S):
                try:
                    for reader in self._readers:
                        reader.deliver(sink, wait=reader is self._readers[0])
                        reader.check_alive()
                except Overrun:
                    now = time.monotonic()
                    overruns = [*(at for at in overruns if now - at < _OVERRUN_WINDOW_S), now]
                    if len(overruns) >= _MOST_OVERRUNS:
                        raise SourceError(
                            "Samples are lost again and again: the computer or its link to the "
                            "device cannot keep up. Lower the rate, close other programs, or "
                            "connect the device directly rather than through a hub."
                        ) from None
                    self._drain(sink)
                    self._restart(began)
        finally:
            self._drain(sink)

    def _drain(self, sink: Sink) -> None:
        """Save what the healthy tasks still hold."""
        for reader in self._readers:
            with suppress(Overrun, SourceError):
                reader.deliver(sink, wait=False)

    def _restart(self, began: float) -> None:
        """Only a shared start keeps the streams in step, so all restart, and all get a gap."""
        for reader in self._readers:
            with suppress(SourceError), explained("Stopping"):  # it may repeat the overrun's error
                reader.claimed.task.stop()
        time_s = self._start_tasks() - began
        clocked = [(r.position, r.claimed.rate_hz) for r in self._readers if r.claimed.rate_hz]
        read_s = min((position / rate_hz for position, rate_hz in clocked), default=time_s)
        if clocked:
            # The computer's clock times the gap. Resuming on a sample of the slowest stream, and
            # beyond all that was read, keeps the streams within half a fast sample of each other.
            slowest_hz = min(rate_hz for _, rate_hz in clocked)
            time_s = max(time_s, *((position + 1) / rate_hz for position, rate_hz in clocked))
            time_s = (int(time_s * slowest_hz) + 1) / slowest_hz
        for reader in self._readers:
            reader.skip_to(time_s, time_s - read_s)


def _notes(rig: Rig, tasks: Sequence[Claimed]) -> list[str]:
    """What someone who opens the capture should know about how it was taken."""
    devices = dict.fromkeys(each.device for task in tasks for each in task.inputs)
    named = [f"{each.name} ({each.product}, serial {each.serial:X})" for each in devices]
    notes = [f"Devices: {', '.join(named)}."]
    for task in tasks:
        asked_hz, true_hz = task.plan.rate_hz, task.rate_hz
        if asked_hz and true_hz and abs(true_hz / asked_hz - 1) > 1e-6:
            notes.append(f"{task.plan.label}: {true_hz:g} Hz, in place of {asked_hz:g} Hz.")
    if len({task.plan.chassis for task in tasks}) > 1:
        notes.append("The devices share no trigger, so their starts may differ by a second.")
    if raw := [each.name for each in rig.used(Sensor.GAUGE) if each.calibration is None]:
        notes.append(f"Not zeroed, so their strain includes the bridge's offset: {listed(raw, 4)}.")
    return notes
