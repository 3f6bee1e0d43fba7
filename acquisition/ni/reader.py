"""Reads one running task into blocks."""

import math
import time

import numpy as np

from acquisition.ni.faults import OVERRUNS, TIMEOUT, error_code, explained, optional
from acquisition.ni.tasks import Claimed
from acquisition.source import Block, Sink, SourceError
from analysis.arrays import Floats

READ_S = 0.05
"""The least that an analog read asks for. Waiting for it paces the reading thread."""

SILENCE_S = 10.0
"""How long an analog task may deliver nothing before its device counts as dead."""

_TIMEOUT_S = 0.25
_CONDITIONS = {"overloaded": "overload", "open": "open", "overcurrent": "short"}


class Overrun(Exception):
    """The driver dropped samples, and the task must be started again."""


class Reader:
    """Keeps count of a task's samples across restarts."""

    def __init__(self, claimed: Claimed) -> None:
        from nidaqmx import stream_readers

        self.claimed = claimed
        self.position = 0
        self._stream = claimed.task.in_stream
        if claimed.rate_hz is None:
            self._read_into = stream_readers.CounterReader(self._stream).read_many_sample_double
        else:
            self._read_into = stream_readers.AnalogMultiChannelReader(self._stream).read_many_sample
        self._scales = np.array([[each.scale] for each in claimed.inputs])
        self._names = {each.channel.input.casefold(): each.channel.name for each in claimed.inputs}
        self._conditions = dict(_CONDITIONS) if claimed.rate_hz else {}
        self._first_period = True
        self._period_s = math.inf
        self._heard_at = time.monotonic()

    def started(self) -> None:
        """Note that the task has just been started."""
        self._first_period, self._heard_at = True, time.monotonic()

    def skip_to(self, time_s: float, lost_s: float) -> None:
        """Leave a gap, so that the next sample lies at `time_s`. Lost pulses are an estimate."""
        if self.claimed.rate_hz is None:
            self.position += max(round(lost_s / self._period_s), 1)
        else:
            self.position = max(round(time_s * self.claimed.rate_hz), self.position + 1)

    def deliver(self, sink: Sink, *, wait: bool) -> None:
        """Hand over all that the driver holds. With `wait`, wait for `READ_S` of it."""
        from nidaqmx.errors import DaqError

        with explained(f"Reading {self.claimed.plan.label} failed"):
            try:
                samples = self._read(wait)
            except DaqError as error:
                if error_code(error) in OVERRUNS:
                    raise Overrun from error
                raise
            flags: list[tuple[str, str]] = []
            try:
                flags = self._flags() if samples.size else []
            finally:  # these samples are good, even if the device has gone since
                self._hand_over(sink, samples, flags)

    def check_alive(self) -> None:
        """Raise if a clocked task has long been silent, as when its trigger never came."""
        if self.claimed.rate_hz and time.monotonic() - self._heard_at > SILENCE_S:
            raise SourceError(
                f"{self.claimed.plan.label} has delivered no samples for {SILENCE_S:g} s. Check "
                "its cable and power, reset it in NI MAX, then start again."
            )

    def _read(self, wait: bool) -> Floats:
        from nidaqmx.errors import DaqReadError

        rows, rate_hz = len(self._scales), self.claimed.rate_hz
        # A counter is never waited for: a shaft at rest gives no pulses.
        least = math.ceil(READ_S * rate_hz) if wait and rate_hz else 0
        count = max(self._stream.avail_samp_per_chan, least)
        flat = np.empty(rows * count)
        if count:
            try:
                array = flat.reshape(rows, count) if rate_hz else flat
                count = self._read_into(array, count, _TIMEOUT_S)
            except DaqReadError as error:
                if error.error_code != TIMEOUT:
                    raise
                count = error.samps_per_chan_read
        # A short read is packed at the front of the array, not left in its rows.
        samples: Floats = flat[: rows * count].reshape(rows, count) * self._scales
        if rate_hz is None and count:
            if self._first_period:  # it runs from the start to the first pulse, and is no period
                samples, self._first_period = samples[:, 1:], False
            if samples.size and (mean_s := float(samples.mean())) > 0:
                self._period_s = mean_s
        return samples

    def _flags(self) -> list[tuple[str, str]]:
        flags = []
        for stem, condition in list(self._conditions.items()):
            exists = optional(self._stream, f"{stem}_chans_exist")
            if exists is None:
                del self._conditions[stem]  # this device cannot tell, so it is not asked again
            for physical in (optional(self._stream, f"{stem}_chans") or ()) if exists else ():
                flags.append((self._names.get(physical.casefold(), physical), condition))
        return flags

    def _hand_over(self, sink: Sink, samples: Floats, flags: list[tuple[str, str]]) -> None:
        if not samples.size:
            return
        self._heard_at = time.monotonic()
        for stream, rows in self.claimed.streams:
            names = {info.name for info in stream.channels}
            own = tuple(flag for flag in flags if flag[0] in names)
            sink.take(Block(stream.name, self.position, samples[rows], own))
        self.position += samples.shape[1]
