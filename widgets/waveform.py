"""The waveform of a whole capture, with an overview bar, a selection and a time cursor."""

from itertools import cycle
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from acquisition.capture import Channel, Marker
from analysis.arrays import Floats
from widgets.parts import column, tool
from widgets.plots.cursors import TimeCursor
from widgets.plots.plot import Plot, with_unit


class WaveformView(QWidget):
    """Holds no samples: it emits `range_changed`, and is given what to draw in that range."""

    range_changed = Signal()
    stretch_selected = Signal(object, object)  # start and stop in seconds; both None for all
    export_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot("Waveform", tooltip="The channel as it was sampled.")
        self.overview = Plot("Overview")
        self.overview.strip()
        self.overview.setFixedHeight(30)
        self.overview.setToolTip("The whole capture. Drag the frame to move through it.")
        self.select = tool(
            "Select stretch",
            self._toggle_selection,
            "Analyse only the stretch between two edges that you drag",
            toggle=True,
        )
        self.time_cursor = tool(
            "Δt", self._make_cursor, "Two cursors that measure a time between them", toggle=True
        )
        self.wav = tool("WAV…", self.export_wanted.emit, "Save the stretch as sound, to listen to")
        for each in (self.select, self.time_cursor, self.wav):
            self.plot.add_tool(each)
        self.plot.item.vb.setMouseEnabled(y=False)
        self.plot.item.sigXRangeChanged.connect(self._moved)
        self.setLayout(column((self.plot, 1), self.overview, spacing=2))
        self.cursor_lines: TimeCursor | None = None
        self.selection: Any = None
        self._frame: Any = None
        self._span = (0.0, 1.0)

    def visible_s(self) -> tuple[float, float]:
        left, right = self.plot.item.viewRange()[0]
        return left, right

    def show_channel(self, channel: Channel, markers: tuple[Marker, ...]) -> None:
        """Start afresh on `channel`, showing all of it."""
        info, self._span = channel.info, (channel.info.start_s, channel.stop_s)
        self.plot.clear()
        self.overview.clear()
        self.selection = self.cursor_lines = None
        self.plot.title.setText(f"Waveform: {info.name}")
        self.plot.set_labels("Time (s)", with_unit("Signal", info.unit))
        self._detail = self.plot.trace(np.empty(0), 0, 1)
        self._whole = self.overview.trace(np.empty(0), 0, 1, "grey")
        for start, stop in channel.gaps[:200]:
            start_s, stop_s = (info.start_s + edge / channel.rate_hz for edge in (start, stop))
            for plot in (self.plot, self.overview):
                plot.band(start_s, stop_s, "red")
            self.plot.line(start_s, "red", text="gap")
        for marker, height in zip(markers, cycle((0.9, 0.1, 0.7, 0.3))):  # neighbours would overlap
            self.plot.line(marker.time_s, "orange", text=marker.text, text_at=height)
        self._frame = self.overview.band(*self._span, movable=True)
        self._frame.setBounds(self._span)
        self._frame.sigRegionChanged.connect(self._frame_dragged)
        shortest_s = min(16 / channel.rate_hz, self._span[1] - self._span[0])
        self.plot.item.setLimits(xMin=self._span[0], xMax=self._span[1], minXRange=shortest_s)
        self.overview.set_home(self._span)
        self.plot.set_home(self._span)
        self._make_cursor()

    def show_overview(self, values: Floats, start_s: float, step_s: float) -> None:
        self._whole.set_values(values, start_s, step_s)

    def show_detail(self, values: Floats, start_s: float, step_s: float) -> None:
        self._detail.set_values(values, start_s, step_s)

    def show_stretch(self, start_s: float | None, stop_s: float | None) -> None:
        if self.selection is not None:
            self.plot.item.removeItem(self.selection)
            self.selection = None
        self.select.setChecked((start_s, stop_s) != (None, None))
        if self.select.isChecked():
            start_s = self._span[0] if start_s is None else start_s
            stop_s = self._span[1] if stop_s is None else stop_s
            self.selection = self.plot.band(start_s, stop_s, "orange", movable=True)
            self.selection.setBounds(self._span)
            self.selection.setCursor(Qt.CursorShape.SizeHorCursor)
            self.selection.sigRegionChangeFinished.connect(self._selected)

    def _selected(self) -> None:
        # Later, because the answer replaces the band whose drag is still being handled.
        edges = self.selection.getRegion()
        QTimer.singleShot(0, self, lambda: self.stretch_selected.emit(*edges))

    def _toggle_selection(self) -> None:
        left, right = self.visible_s()
        inset = 0.1 * (right - left)
        edges = (left + inset, right - inset) if self.select.isChecked() else (None, None)
        self.stretch_selected.emit(*edges)

    def _make_cursor(self) -> None:
        if self.cursor_lines:
            self.cursor_lines.remove()
        self.cursor_lines = TimeCursor(self.plot, "s") if self.time_cursor.isChecked() else None

    def _frame_dragged(self) -> None:
        self.plot.item.setXRange(*self._frame.getRegion(), padding=0)

    def _moved(self) -> None:
        if self._frame is not None:
            with QSignalBlocker(self._frame):
                self._frame.setRegion(self.visible_s())
            self.range_changed.emit()
