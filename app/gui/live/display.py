"""Keeps the scopes, spectrum and meters up to date, and freezes, zooms and pans them."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import cycle
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QSplitter

from acquisition.capture import Kind
from acquisition.live.buffer import Buffer
from acquisition.live.frames import FrameMaker, View, latest_health, latest_spectrum
from acquisition.live.monitor import Monitor
from app.gui.live.status import stalled
from widgets.live.controls import button_for, command, show_state
from widgets.live.lanes import round_up
from widgets.live.meters import Meters
from widgets.live.scope import Scope
from widgets.live.spectrum import LiveSpectrum
from widgets.parts import column, label, row

_FRAME_S = 0.025
_SLOW_S = 0.11  # the spectrum and the meters take turns, no faster than they can be read
_GLIDE_S = 0.1  # hardware delivers ten blocks a second; the picture glides from one to the next
_LEAST_SAMPLES = 20


class Display(QSplitter):
    """Asks a thread of its own for one frame at a time, so a slow one only lowers the frame rate.

    `controls` is a layout of its buttons. `frozen` is the buffer held on screen, if any.
    """

    _made = Signal(object)

    def __init__(self) -> None:
        super().__init__(childrenCollapsible=False)
        self.scope, self.spectrum, self.meters = Scope(), LiveSpectrum(), Meters()
        self.frozen: Buffer | None = None
        self.span_s, self.stop_s, self.channel = 1.0, 0.0, ""
        self._monitor: Monitor | None = None
        self._names: list[str] = []
        self._maker = FrameMaker()
        self._thread: ThreadPoolExecutor | None = None
        self._pending: Future[dict[str, Any]] | None = None
        self._shown: dict[str, object] = {}  # what each part was last made from
        self._asked_at = self._slow_at = 0.0
        self._turns = cycle(("health", "spectrum"))
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._ask)
        self._made.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self.scope.zoomed.connect(self.zoom)
        self.scope.dragged.connect(self.pan)
        self.scope.chosen.connect(self.choose)
        self.meters.chosen.connect(self.choose)
        self._add_commands()
        self._lay_out()

    def attach(self, monitor: Monitor, span_s: float) -> None:
        layout = monitor.layout
        infos = [info for stream in layout.streams for info in stream.channels]
        self._monitor, self._maker, self._shown = monitor, FrameMaker(), {}
        self._names = [info.name for info in infos]
        self._thread = ThreadPoolExecutor(1, "pitchscope-display")
        self.scope.set_layout(layout)
        self.meters.set_layout(layout)
        self.spectrum.clear()
        self._side.setSizes([1000, min(self.meters.minimumHeight() + 34, 300)])
        self.choose(next((each for each in infos if each.kind is Kind.VIBRATION), infos[0]).name)
        self.stop_s = 0.0
        self._set_span(span_s)
        self.set_frozen(False)
        self._timer.start(0)

    def detach(self) -> None:
        self._timer.stop()
        if self._thread:
            self._thread.shutdown()
        self._monitor = self._thread = self._pending = self.frozen = None

    def set_frozen(self, frozen: bool) -> None:
        """Hold the picture, or let it run again. Acquisition goes on either way."""
        self.frozen = (self.frozen or self._monitor.buffer()) if frozen and self._monitor else None
        self.freeze.setChecked(frozen)
        self.freeze.setIconText("Frozen" if frozen else "Freeze")

    def zoom(self, steps: int, about: float = 1.0) -> None:
        """Zoom in by `steps` of 1, 2, 5. A still picture keeps the time at share `about` still."""
        if self._monitor is None:
            return
        if about < 1 and self._monitor.silent_s > 0.5:
            self.set_frozen(True)
        before_s = self.span_s
        for _ in range(abs(steps)):
            self._set_span(self.span_s * (0.35 if steps > 0 else 1.5))
        if self.frozen:
            self.stop_s += (1 - about) * (self.span_s - before_s)

    def pan(self, share: float) -> None:
        self.set_frozen(True)
        self.stop_s += share * self.span_s

    def choose(self, channel: str) -> None:
        """Show this channel's spectrum and STFT."""
        self.channel = channel
        self.meters.set_channel(channel)

    def _set_span(self, span_s: float) -> None:
        assert self._monitor is not None
        fastest_hz = max(stream.rate_hz or 100.0 for stream in self._monitor.layout.streams)
        span_s = min(max(span_s, _LEAST_SAMPLES / fastest_hz), self._monitor.keep_s)
        self.span_s = round_up(span_s)
        short = self.span_s < 1
        self._span.setText(f"{1000 * self.span_s:g} ms" if short else f"{self.span_s:g} s")

    def _step_channel(self, step: int) -> None:
        if self._names:
            self.choose(self._names[(self._names.index(self.channel) + step) % len(self._names)])

    def _view(self, buffer: Buffer, elapsed_s: float) -> View:
        newest_s, columns = buffer.stop_s, self.scope.columns
        if not self.frozen:
            behind_s = newest_s - self.stop_s
            glides = 1e-3 * self.span_s < behind_s < self.span_s
            self.stop_s = newest_s - glides * behind_s * math.exp(-elapsed_s / _GLIDE_S)
        # Until there is a screenful, the trace grows from the left.
        self.stop_s = max(min(self.stop_s, newest_s), buffer.start_s + self.span_s)
        pixel_s = self.span_s / columns
        return View(math.ceil(self.stop_s / pixel_s) * pixel_s, self.span_s, columns, self.channel)

    def _ask(self) -> None:
        """Have those parts made anew whose samples or view have changed."""
        assert self._monitor is not None and self._thread is not None
        now = time.monotonic()
        elapsed_s, self._asked_at = now - self._asked_at, now
        live = self._monitor.buffer()
        buffer = self.frozen or live
        view = self._view(buffer, elapsed_s)
        work: dict[str, Any] = {}
        drawn = (view, buffer.histories, buffer.layout.about.markers)
        if self.isVisible() and self._changed("frame", drawn):
            work["frame"] = partial(self._maker.frame, buffer, view)
        if now - self._slow_at >= _SLOW_S:
            self._slow_at, turn = now, next(self._turns)
            if turn == "spectrum" and self.isVisible() and self._changed(turn, drawn):
                unit = buffer.info(view.channel).unit
                work[turn] = lambda: (latest_spectrum(buffer, view), view.channel, unit)
            # Health is watched on the newest samples, also behind a frozen or hidden picture.
            flags, dead = self._monitor.flags(), stalled(self._monitor)
            if turn == "health" and self._changed(turn, (live.histories, dead)):
                work[turn] = lambda: (latest_health(live, flags, stalled=dead), live.stop_s)
        if work:
            self._pending = self._thread.submit(lambda: {k: make() for k, make in work.items()})
            self._pending.add_done_callback(self._made.emit)
        else:
            self._timer.start(round(1000 * _FRAME_S))

    def _changed(self, part: str, inputs: object) -> bool:
        before, self._shown[part] = self._shown.get(part), inputs
        return before != inputs

    def _show(self, made: Future[dict[str, Any]]) -> None:
        if made is not self._pending:
            return
        if (early_s := self._asked_at + _FRAME_S - time.monotonic()) > 0:
            self._timer.start(round(1000 * early_s))
        else:
            self._ask()  # so that the next frame is made while this one is painted
        parts = made.result()
        if "frame" in parts:
            self.scope.show_frame(parts["frame"])
        if "spectrum" in parts:
            self.spectrum.show_spectrum(*parts["spectrum"])
        if "health" in parts:
            self.meters.show_health(*parts["health"])
            show_state(self._health, self.meters.summary())

    def _add_commands(self) -> None:
        self.freeze = command(
            self,
            "Freeze",
            "F",
            lambda: self.set_frozen(self.frozen is None),
            "Hold the picture to look back and zoom. Recording and analysis go on",
            toggle=True,
        )
        closer = command(self, "Zoom in", "+; =", lambda: self.zoom(1, 0.5 if self.frozen else 1))
        wider = command(self, "Zoom out", "-", lambda: self.zoom(-1, 0.5 if self.frozen else 1))
        on_scope = partial(command, self.scope, focused=True)
        on_scope("Look earlier", "Left", lambda: self.pan(-0.25))
        on_scope("Look later", "Right", lambda: self.pan(0.25))
        on_scope("Previous channel", "Up", lambda: self._step_channel(-1))
        on_scope("Next channel", "Down", lambda: self._step_channel(1))
        command(self, "Spectrum in dB or linear", "D", self.spectrum.db.toggle)
        self._clear = command(
            self,
            "Clear past channel problems",
            "X",
            self.meters.clear_held,
            "Forget the problems that have passed, which are marked △",
        )
        self._span = label(tooltip="The time across the scopes")
        self._span.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._span.setMinimumWidth(self.fontMetrics().horizontalAdvance("0.5 ms "))
        zoom = button_for(wider, "−"), self._span, button_for(closer, "+")
        self.controls = row(button_for(self.freeze), *zoom, spacing=4)

    def _lay_out(self) -> None:
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(self.meters)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        about = (
            "Bars show RMS and peak over the last half second, across 60 dB up to the input's "
            "limit. Gauges, angle and speed show their mean. Point at a channel for more."
        )
        clear = button_for(self._clear, "Clear △")
        clear.setMinimumHeight(0)
        self._health = label(*self.meters.summary(), tooltip=about)
        header = row(self._health, None, clear)
        header.setContentsMargins(7, 2, 2, 2)
        panel = QFrame()
        panel.setProperty("role", "panel")
        panel.setLayout(column(header, (scroller, 1), margin=1, spacing=0))
        self._side = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._side.addWidget(self.spectrum)
        self._side.addWidget(panel)
        self._side.setStretchFactor(0, 1)
        self.addWidget(self.scope)
        self.addWidget(self._side)
        self.setStretchFactor(0, 1)
        self.setSizes([740, 370])
