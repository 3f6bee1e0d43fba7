"""Draws one frame of the scope.

It paints directly, not through a plot per lane: twenty pyqtgraph curves with moving axes take
several times as long as a frame may.
"""

import math
from collections.abc import Mapping
from functools import cache
from typing import TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter, QPen

from acquisition.live.frames import Frame, Spectrogram, Sweep
from analysis.arrays import Bools, Floats
from widgets import theme
from widgets.live.lanes import Lane, round_up

Time = TypeVar("Time", float, Floats)
_Align = Qt.AlignmentFlag
_PAD = 2  # pixels between a lane's edge and the end of its axis
_TICK_SPACING = 90


@cache
def _viridis() -> list[int]:
    """Clear for shade 0, which is no data."""
    table = pg.colormap.get("viridis").getLookupTable(nPts=255, alpha=False).tolist()
    return [0, *(0xFF000000 | red << 16 | green << 8 | blue for red, green, blue in table)]


class ScopePainter:
    """`area` is the part of the widget that holds the lanes; the gutter lies to its left."""

    def __init__(self, painter: QPainter, frame: Frame, area: QRectF) -> None:
        self._painter, self._frame, self._area = painter, frame, area
        self._line = painter.fontMetrics().height()
        view = frame.view
        self._scale = area.width() / view.span_s
        self._step_s = round_up(_TICK_SPACING / self._scale)
        first, last = (math.ceil(t / self._step_s) for t in (view.start_s, view.stop_s))
        self._ticks_s = [number * self._step_s for number in range(first, last)]

    def lane(self, lane: Lane, box: QRectF, roles: Mapping[str, str], level: float | None) -> None:
        """The lane's traces. `level` is a trigger level to show on it."""
        sweep, chosen = self._frame.sweeps[lane.stream], lane.row_of(self._frame.view.channel)
        rows = sorted(lane.channels, key=lambda row: row == chosen)  # the chosen one on top
        values = sweep.values[rows]
        if values.size:
            lane.fit(np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None))
        gain = (box.height() - 2 * _PAD - 1) / (lane.high - lane.low)
        zero = box.top() + _PAD + lane.high * gain
        title = lane.title if chosen is None else lane.channels[chosen].name
        ends = f"{lane.high:.6g}", f"{lane.low:.6g}"
        self._frame_lane(box, title, lane.unit or "no unit", ends, chosen is not None)
        painter = self._painter
        self._set_pen("border")
        painter.drawLine(QLineF(box.left(), zero, box.right(), zero))
        x, lines = self._x(sweep.time_s), zero - values * gain
        runs = _runs(np.isfinite(lines))
        for row, y, parts in zip(rows, lines, runs, strict=True):
            dimmed = chosen not in (None, row)
            self._set_pen("grey" if dimmed else roles[lane.channels[row].name])
            for start, stop in parts:
                polygon = pg.functions.create_qpolygonf(stop - start)
                points = pg.functions.ndarray_from_qpolygonf(polygon)
                points[:, 0], points[:, 1] = x[start:stop], y[start:stop]
                painter.drawPolyline(polygon)
        for y_level in (zero - level * gain, zero + level * gain) if level else ():
            self._set_pen("text", Qt.PenStyle.DashLine)
            painter.drawLine(QLineF(box.left(), y_level, box.right(), y_level))
        self._gaps(sweep, box)
        painter.setClipping(False)

    def spectrogram(self, picture: Spectrogram | None, box: QRectF, unit: str) -> None:
        """The rolling STFT, with its colour scale in the corner."""
        top = f"{picture.top_hz:.5g}" if picture else ""
        self._frame_lane(box, "STFT", "Hz", (top, "0"), False)
        painter = self._painter
        if picture:
            high, wide = picture.shades.shape
            image = QImage(picture.shades.data, wide, high, wide, QImage.Format.Format_Indexed8)
            image.setColorTable(_viridis())
            left, right = self._x(picture.start_s), self._x(picture.stop_s)
            painter.drawImage(QRectF(left, box.top(), right - left, box.height()), image)
            scale = f"{picture.low_db:g} (dark) to {picture.high_db:g} dB re 1 {unit}".strip()
            self._tag(QPointF(box.left() + 3, box.top() + 3), scale, "muted")
        painter.setClipping(False)

    def time_axis(self, recorded_s: tuple[float, float] | None) -> None:
        """The axis under the lanes, with a bar along what is being recorded."""
        area, decimals = self._area, max(-math.floor(math.log10(self._step_s)), 0)
        if recorded_s:
            left, right = (min(max(self._x(t), area.left()), area.right()) for t in recorded_s)
            bar = QRectF(left, area.bottom() + 1, right - left, 3)
            self._painter.fillRect(bar, theme.colour("red"))
        top = area.bottom() + 4
        self._text(QRectF(8, top, area.left(), self._line), "Time (s)", "muted", _Align.AlignLeft)
        for time_s in self._ticks_s:
            if (x := self._x(time_s)) < area.right() - 20:
                box = QRectF(x - 60, top, 120, self._line)
                self._text(box, f"{time_s:.{decimals}f}", "muted", _Align.AlignHCenter)

    def markers(self) -> None:
        area = self._area
        for number, marker in enumerate(self._frame.markers):
            x = self._x(marker.time_s)
            self._set_pen("text", Qt.PenStyle.DotLine)
            self._painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            # They sit on the STFT, where they can hide no spike.
            y = area.bottom() - (self._line + 2) * (1 + number % 3)
            self._tag(QPointF(x + 2, y), marker.text, "text")

    def _x(self, time_s: Time) -> Time:
        return self._area.left() + (time_s - self._frame.view.start_s) * self._scale

    def _frame_lane(
        self, box: QRectF, title: str, unit: str, ends: tuple[str, str], chosen: bool
    ) -> None:
        """A lane's gutter and grid. Drawing is then clipped to the lane."""
        painter, line = self._painter, self._line
        gutter = QRectF(8, box.top(), box.left() - 12, box.height())
        if chosen:
            painter.fillRect(QRectF(1, box.top(), 3, box.height()), theme.colour("accent"))
        if box.height() >= 2.6 * line:
            self._text(gutter, ends[0], "muted", _Align.AlignRight | _Align.AlignTop)
            self._text(gutter, ends[1], "muted", _Align.AlignRight | _Align.AlignBottom)
        metrics, unit = painter.fontMetrics(), f" ({unit})"
        room = int(gutter.width()) - metrics.horizontalAdvance(unit)
        title = metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, room)
        self._text(gutter, title + unit, "text", _Align.AlignLeft | _Align.AlignVCenter)
        painter.fillRect(box, theme.colour("plot"))
        self._set_pen("grid")
        ticks = map(self._x, self._ticks_s)
        painter.drawLines([QLineF(x, box.top(), x, box.bottom()) for x in ticks])
        self._set_pen("border")
        painter.drawRect(box.adjusted(-1, 0, 0, 0))
        painter.setClipRect(box.toRect())

    def _gaps(self, sweep: Sweep, box: QRectF) -> None:
        for start_s, stop_s in sweep.gaps_s:
            left, right = max(self._x(start_s), box.left() - 4), min(self._x(stop_s), box.right())
            if right < left:
                continue
            band = QRectF(left, box.top(), max(right - left, 3), box.height())
            self._painter.fillRect(band, theme.colour("red", 0.2))
            self._painter.fillRect(band, QBrush(theme.colour("red"), Qt.BrushStyle.BDiagPattern))
            self._tag(QPointF(left + 4, box.center().y() - self._line / 2), "gap", "red")

    def _tag(self, corner: QPointF, text: str, role: str) -> None:
        metrics = self._painter.fontMetrics()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, 240)
        width = metrics.horizontalAdvance(text) + 6
        box = QRectF(min(corner.x(), self._area.right() - width), corner.y(), width, self._line)
        self._painter.fillRect(box, theme.colour("plot", 0.85))
        self._text(box, text, role, _Align.AlignCenter)

    def _text(self, box: QRectF, text: str, role: str, align: Qt.AlignmentFlag) -> None:
        self._set_pen(role)
        self._painter.drawText(box, align, text)

    def _set_pen(self, role: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> None:
        self._painter.setPen(QPen(theme.colour(role), 0, style))


def _runs(known: Bools) -> list[list[tuple[int, int]]]:
    """For each row, the (start, stop) of each run of true values."""
    runs: list[list[tuple[int, int]]] = [[] for _ in known]
    rows, edges = np.nonzero(np.diff(known, prepend=False, append=False))
    for row, start, stop in zip(
        rows[::2].tolist(), edges[::2].tolist(), edges[1::2].tolist(), strict=True
    ):
        runs[row].append((start, stop))
    return runs
