"""A simulated rig as a live source."""

import math
import threading
import time
from dataclasses import replace
from datetime import datetime

from acquisition.simulation.rig import build_rig
from acquisition.simulation.scenario import Generator, Scenario
from acquisition.source import Block, Layout, Sink, SourceError
from analysis.checks import positive
from analysis.errors import InputError

TICK_S = 0.05
"""How often a source that paces itself delivers."""

LONGEST_STEP_S = 1.0
"""The most signal in one block, so that catching up stays small in memory and can be stopped."""


class SimulatedSource:
    """Runs `scenario` at `speed` times real time; see `acquisition.source.Source`.

    The first `head_start_s` seconds are delivered at once, so that there is something to analyse.
    Left at None, the window chooses them and all else takes none. It runs until it is closed, or
    for `seconds`.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        speed: float = 1.0,
        head_start_s: float | None = None,
        seconds: float | None = None,
    ) -> None:
        self.scenario = scenario
        self.head_start_s = head_start_s
        self._speed = positive(speed, "The simulation's speed")
        self._seconds = math.inf if seconds is None else positive(seconds, "The length")
        self._generators: list[Generator] = []
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None

    def open(self) -> Layout:
        try:
            layout, self._generators = build_rig(self.scenario)
        except InputError as error:
            raise SourceError(str(error)) from error
        return replace(layout, about=replace(layout.about, started_at=datetime.now().astimezone()))

    def start(self, sink: Sink) -> None:
        self._closing.clear()
        self._thread = threading.Thread(
            target=self._run, args=(sink,), name="pitchscope-simulator", daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread and self._thread is not threading.current_thread():
            self._thread.join()

    def _run(self, sink: Sink) -> None:
        began, time_s = time.monotonic(), 0.0
        positions = [0] * len(self._generators)
        try:
            while time_s < self._seconds:
                due_s = (self.head_start_s or 0) + (time.monotonic() - began) * self._speed
                time_s = min(due_s, time_s + LONGEST_STEP_S, self._seconds)
                for i, generator in enumerate(self._generators):
                    samples = generator.advance(time_s)
                    if samples.shape[1]:
                        sink.take(Block(generator.stream.name, positions[i], samples))
                        positions[i] += samples.shape[1]
                if self._closing.wait(TICK_S if time_s == due_s else 0):
                    return
        except Exception as error:  # a thread that died in silence would look like a quiet rig
            sink.finish(SourceError(f"The simulator stopped: {error} Check the scenario."))
        else:
            sink.finish(None)
