"""Analyses the last seconds of a live source, on demand or continuously."""

import time

from PySide6.QtWidgets import QWidget

from acquisition.capture import Kind
from acquisition.live import ReplaySource, SimulatedSource
from acquisition.live.buffer import Buffer
from acquisition.live.monitor import Monitor, longest_buffer_s
from acquisition.source import Layout
from app.analyses.entry import Setup
from app.analyses.inputs import MOST_SAMPLES
from app.gui.live.display import Display
from app.gui.session import Session
from widgets.live.controls import button_for, command, short_field, switch
from widgets.parts import ShortLabel, label, row

PASSES = 40
"""Outer-race passes in a buffer: enough to tell the races of a pitch bearing apart with margin."""

_LEAST_S = 10.0
_UNKNOWN_SPEED_S = 60.0  # an angle channel without a speed means slow strokes
_GAUGES_S = 30.0  # ring stress follows the load, not the passes
_EVERY_S = 1.0


def longest_s(layout: Layout) -> float:
    """The longest stretch that fits in memory and that the analyses take whole."""
    fastest_hz = max(stream.rate_hz or 1.0 for stream in layout.streams)
    return max(int(min(longest_buffer_s(layout), MOST_SAMPLES / fastest_hz)), 1)


def default_seconds(layout: Layout, setup: Setup) -> float:
    """How much to analyse where the user has not said: `PASSES` passes, in steps of 5 s."""
    bearing, rpm = setup.bearing or layout.about.bearing, setup.rpm or layout.about.rpm
    kinds = {info.kind for stream in layout.streams for info in stream.channels}
    strokes = bool(setup.angle_channel) or Kind.ANGLE in kinds
    if kinds == {Kind.STRAIN}:
        seconds = _GAUGES_S
    elif bearing and rpm:
        # Strokes spend time at rest, and a fault is far fainter in the speed than in vibration.
        passes = PASSES * (4 if kinds == {Kind.COUNTER} else 2 if strokes else 1)
        seconds = max(5 * round(passes / (bearing.orders.bpfo * rpm / 60) / 5), _LEAST_S)
    else:
        seconds = _UNKNOWN_SPEED_S if strokes else _LEAST_S
    return min(seconds, longest_s(layout))


class Watch(QWidget):
    """A round starts only when the last has ended, so a slow analysis still lands its result."""

    def __init__(self, session: Session, display: Display) -> None:
        super().__init__()
        self._session, self._display = session, display
        self._monitor: Monitor | None = None
        self._sent: tuple[int, float, float] | None = None  # the run, its end and the length
        self._due_at = 0.0
        self._typed_s: float | None = None
        about = (
            f"Seconds to analyse. Left empty, it is enough for {PASSES} passes over an outer-race "
            f"fault at this bearing's speed, and at least {_LEAST_S:g} s."
        )
        self.field = short_field(about)
        self.field.committed.connect(self._typed)
        self.now = command(
            self,
            "Analyse now",
            "A",
            self.analyse,
            "Analyse the last seconds; while frozen, those up to the scopes' right-hand edge",
        )
        again = "Analyse again whenever the last round has ended"
        self.continuous = switch(self, "Continuous", "C", again, on=True)
        command(self, "Set the seconds to analyse", "L", self.field.setFocus)
        self.status = ShortLabel(role="muted")
        buttons = button_for(self.now), button_for(self.continuous)
        self.setLayout(row(label("Last"), self.field, label("s"), *buttons, (self.status, 1)))

    @property
    def seconds(self) -> float:
        """The length of the stretch that is analysed."""
        assert self._monitor is not None
        layout = self._monitor.layout
        wanted_s = self._typed_s or default_seconds(layout, self._session.setup)
        return min(wanted_s, longest_s(layout))

    def attach(self, monitor: Monitor | None) -> None:
        self._monitor, self._sent, self._due_at = monitor, None, 0.0
        self.status.clear()

    def analyse(self) -> None:
        if self._monitor is None:
            return
        if frozen := self._display.frozen:
            self._send(frozen, min(self._display.stop_s, frozen.stop_s))
        else:
            buffer = self._monitor.buffer()
            self._send(buffer, buffer.stop_s)

    def tick(self) -> None:
        assert self._monitor is not None
        monitor, seconds = self._monitor, self.seconds
        self.field.setPlaceholderText(f"{seconds:g}")
        ended, buffer = monitor.ended, monitor.buffer()  # in this order, or the end may be missed
        if not self.continuous.isChecked() or self._sent == (buffer.run, buffer.stop_s, seconds):
            return
        if ended or self._ready(buffer):
            self._send(buffer, buffer.stop_s)

    def _ready(self, buffer: Buffer) -> bool:
        assert self._monitor is not None
        source = self._monitor.source
        seeking = isinstance(source, ReplaySource) and source.seeking
        enough = buffer.stop_s - buffer.start_s >= min(_EVERY_S, self.seconds)
        if isinstance(source, SimulatedSource):  # not on a fragment of its head start
            enough &= buffer.stop_s >= 0.999 * (source.head_start_s or 0.0)
        rested = time.monotonic() >= self._due_at and not self._session.analysing()
        return enough and rested and not seeking

    def _send(self, buffer: Buffer, stop_s: float) -> None:
        seconds = self.seconds
        self._sent, self._due_at = (buffer.run, stop_s, seconds), time.monotonic() + _EVERY_S
        capture = buffer.capture(seconds, stop_s=stop_s)
        if not any(map(len, capture.channels)):
            self.status.setText("There are no samples to analyse yet.")
            return
        self._session.analyse_buffer(capture)
        start_s = max(stop_s - seconds, buffer.start_s)
        gap = ", which has a gap" if capture.warnings else ""
        self.status.setText(f"Latest stretch: {start_s:.1f} to {stop_s:.1f} s{gap}")

    def _typed(self) -> None:
        if problem := self.field.problem():
            self._session.complain(f"{problem} Give the seconds to analyse, or leave it empty.")
            return
        self._typed_s = self.field.value()
        if self._monitor and self._typed_s and self._typed_s > self.seconds:
            self.field.set_value(self.seconds)
            self._session.notify(
                f"At most {self.seconds:g} s of this source can be analysed live. For more, "
                "record it and open the file."
            )
        if self.field.hasFocus():
            self._display.scope.setFocus()
