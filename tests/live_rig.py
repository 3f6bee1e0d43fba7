"""A source whose every sample a test chooses, and delivers when it likes."""

import time

import numpy as np

from acquisition.capture import About, ChannelInfo, Kind
from acquisition.live.monitor import Monitor
from acquisition.source import Block, Layout, Stream

ACCEL = Stream("Accel", (ChannelInfo("Accel 1", "g", 2000.0, Kind.VIBRATION, full_scale=50.0),))
GAUGES = Stream("Gauges", tuple(ChannelInfo(f"G{n}", "µε", 100.0, Kind.STRAIN) for n in (1, 2)))
ENCODER = Stream("Encoder", (ChannelInfo("Encoder", "s", None, Kind.COUNTER, pulses_per_rev=10),))
PERIOD_S = 1 / 128


def noise(stream, seconds):
    """The first `seconds` of a stream: the same at every call, and different at every sample."""
    count = round(seconds * (stream.rate_hz or 1 / PERIOD_S))
    if stream.rate_hz is None:
        return np.full((1, count), PERIOD_S)
    return 0.01 * np.random.default_rng(0).standard_normal((count, len(stream.channels))).T


class HandRig:
    """`signals` holds each stream's samples, which a test may change before it sends them."""

    def __init__(self, *streams, seconds=60, **about):
        self.layout = Layout("hand rig", streams or (ACCEL, GAUGES, ENCODER), About(**about))
        self.signals = {each.name: noise(each, seconds) for each in self.layout.streams}
        self.sink, self.closed = None, False

    def open(self):
        self.closed = False
        return self.layout

    def start(self, sink):
        self.sink = sink

    def close(self):
        self.closed = True

    def monitor(self, **options):
        monitor = Monitor(self, self.open(), **options)
        monitor.start()
        return monitor

    def send(self, start_s, stop_s, flags=()):
        """Deliver a stretch in blocks of 0.1 s. What is skipped is an overrun."""
        for tenth in range(round(10 * start_s), round(10 * stop_s)):
            for stream in self.layout.streams:
                rate_hz = stream.rate_hz or 1 / PERIOD_S
                start, stop = (round(n * rate_hz / 10) for n in (tenth, tenth + 1))
                samples = self.signals[stream.name][:, start:stop]
                self.sink.take(Block(stream.name, start, samples, flags))


def wait_until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
