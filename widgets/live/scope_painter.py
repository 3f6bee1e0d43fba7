"""Draws one frame of the scope.

It paints directly, not through a plot per lane: twenty pyqtgraph curves with moving axes take
several times as long as a frame may. It also makes few calls, because each call to a `QPainter`
lets go of Python's lock and may have to win it back from a running analysis.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import islice
from typing import TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter, QPen, QPolygonF

from acquisition.live.frames import Frame, Spectrogram
from analysis.arrays import Floats
from widgets import theme
from widgets.live.backdrop import Canvas, Legend, backdrop
from widgets.live.lanes import Lane, round_up

Values = TypeVar("Values", float, Floats)
_PAD = 2  # pixels between a lane's edge and the end of its axis
_TICK_SPACING = 90


@cache
def _viridis() -> list[int]:
    """Clear for shade 0, which is no data."""
    table = pg.colormap.get("viridis").getLookupTable(nPts=255, alpha=False).tolist()
    return [0, *(0xFF000000 | red << 16 | green << 8 | blue for red, green, blue in table)]


@cache
def _pen(role: str, style: Qt.PenStyle, theme_name: str) -> QPen:
    return QPen(theme.colour(role), 0, style)


class ScopePainter:
    """`area` holds the `lanes`, each in its box, and below them the STFT in `stft_box`."""

    def __init__(
        self,
        painter: QPainter,
        frame: Frame,
        area: QRectF,
        lanes: Sequence[tuple[Lane, QRectF]],
        stft_box: QRectF,
    ) -> None:
        self._painter, self._frame, self._area = painter, frame, area
        self._lanes, self._stft_box = lanes, stft_box
        self._metrics = painter.fontMetrics()
        self._line, self._left = self._metrics.height(), area.left()
        self._scale = area.width() / frame.view.span_s
        self._polygon, self._points = QPolygonF(), np.empty((0, 2))

    def ground(self, canvas: Canvas, recorded_s: tuple[float, float] | None) -> None:
        """Fit each lane's axis, and draw all that lies under the traces."""
        frame, legends = self._frame, []
        for lane, box in self._lanes:
            values = frame.sweeps[lane.stream].values[list(lane.channels)]
            if values.size:
                lane.fit(np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None))
            row = lane.row_of(frame.view.channel)
            title = lane.title if row is None else lane.channels[row].name
            texts = title, lane.unit or "no unit", f"{lane.high:.7g}", f"{lane.low:.7g}"
            legends.append(Legend(_place(box), *texts, _y(lane, box, 0.0), row is not None))
        top = f"{frame.spectrogram.top_hz:.5g}" if frame.spectrogram else ""
        legends.append(Legend(_place(self._stft_box), "STFT", "Hz", top, "0"))
        self._painter.drawImage(0, 0, backdrop(canvas, tuple(legends)))
        self._time_axis()
        infos = (info for lane, _ in self._lanes for info in lane.channels.values())
        if any(info.name == frame.view.channel and info.rate_hz is None for info in infos):
            corner = self._stft_box.topLeft()
            self._tag(corner.x() + 3, corner.y() + 3, "None for an encoder: see Speed", "muted")
        if recorded_s:
            left, right = (min(max(self._x(t), self._left), self._area.right()) for t in recorded_s)
            bar = QRectF(left, self._area.bottom() + 1, right - left, 3)
            self._painter.fillRect(bar, theme.colour("red"))
        self._painter.setClipRect(self._area.toRect())

    def traces(self, roles: Mapping[str, str], trigger: tuple[str, float] | None) -> None:
        """Each lane's channels in the colours of `roles`, its gaps and any trigger level."""
        for lane, box in self._lanes:
            sweep, chosen = self._frame.sweeps[lane.stream], lane.row_of(self._frame.view.channel)
            by_role: dict[str, list[int]] = {}
            for row in sorted(lane.channels, key=lambda row: row == chosen):  # that one on top
                role = roles[lane.channels[row].name] if chosen in (None, row) else "grey"
                by_role.setdefault(role, []).append(row)
            order = [row for rows in by_role.values() for row in rows]
            x, lines = self._x(sweep.time_s), _y(lane, box, sweep.values[order])
            parts = zip(lines, _runs(lines), strict=True)
            for role, rows in by_role.items():
                self._set_pen(role)
                for y, runs in islice(parts, len(rows)):
                    for start, stop in runs:
                        self._polyline(x[start:stop], y[start:stop])
            if trigger and lane.row_of(trigger[0]) is not None:
                self._level(lane, box, trigger[1])
            for gap_s in sweep.gaps_s:
                self._gap(box, *gap_s)

    def spectrogram(self, picture: Spectrogram) -> None:
        """The rolling STFT, with its colour scale in the corner."""
        box, (high, wide) = self._stft_box, picture.shades.shape
        image = QImage(picture.shades.data, wide, high, wide, QImage.Format.Format_Indexed8)
        image.setColorTable(_viridis())
        left, right = self._x(picture.start_s), self._x(picture.stop_s)
        self._painter.drawImage(QRectF(left, box.top(), right - left, box.height()), image)
        scale = f"{picture.low_db:g} (dark) to {picture.high_db:g} dB re 1 {picture.unit}"
        self._tag(box.left() + 3, box.top() + 3, scale.strip(), "muted")

    def markers(self) -> None:
        area = self._area
        for number, marker in enumerate(self._frame.markers):
            x = self._x(marker.time_s)
            self._set_pen("text", Qt.PenStyle.DotLine)
            self._painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            # The words sit on the STFT, where they can hide no spike.
            y = area.bottom() - (self._line + 2) * (1 + number % 3)
            self._tag(x + 2, y, marker.text, "text")

    def _x(self, time_s: Values) -> Values:
        return self._left + (time_s - self._frame.view.start_s) * self._scale

    def _time_axis(self) -> None:
        view, step_s = self._frame.view, round_up(_TICK_SPACING / self._scale)
        numbers = range(math.ceil(view.start_s / step_s), math.ceil(view.stop_s / step_s))
        ticks = {self._x(n * step_s): n * step_s for n in numbers}
        spans = [(box.top() + 1, box.bottom() - 1) for _, box in self._lanes]
        self._set_pen("grid")
        self._painter.drawLines([QLineF(x, top, x, end) for x in ticks for top, end in spans])
        self._set_pen("muted")
        decimals, top = max(-math.floor(math.log10(step_s)), 0), self._area.bottom() + 4
        for x, time_s in ticks.items():
            if x < self._area.right() - 20:
                box = QRectF(x - 60, top, 120, self._line)
                self._painter.drawText(box, Qt.AlignmentFlag.AlignCenter, f"{time_s:.{decimals}f}")

    def _polyline(self, x: Floats, y: Floats) -> None:
        if len(self._points) != x.size:
            self._polygon = pg.functions.create_qpolygonf(x.size)
            self._points = pg.functions.ndarray_from_qpolygonf(self._polygon)
        self._points[:, 0], self._points[:, 1] = x, y
        self._painter.drawPolyline(self._polygon)

    def _level(self, lane: Lane, box: QRectF, level: float) -> None:
        self._set_pen("text", Qt.PenStyle.DashLine)
        for y in (_y(lane, box, x) for x in (level, -level) if lane.low <= x <= lane.high):
            self._painter.drawLine(QLineF(box.left(), y, box.right(), y))

    def _gap(self, box: QRectF, start_s: float, stop_s: float) -> None:
        left, right = max(self._x(start_s), box.left()), min(self._x(stop_s), box.right())
        if right >= left:
            band = QRectF(left, box.top(), max(right - left, 3), box.height())
            self._painter.fillRect(band, theme.colour("red", 0.2))
            self._painter.fillRect(band, QBrush(theme.colour("red"), Qt.BrushStyle.BDiagPattern))
            self._tag(left + 4, box.center().y() - self._line / 2, "gap", "red")

    def _tag(self, x: float, y: float, text: str, role: str) -> None:
        text = self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, 240)
        width = self._metrics.horizontalAdvance(text) + 6
        box = QRectF(min(x, self._area.right() - width), y, width, self._line)
        self._painter.fillRect(box, theme.colour("plot", 0.85))
        self._set_pen(role)
        self._painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _set_pen(self, role: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> None:
        self._painter.setPen(_pen(role, style, theme.current()))


def _place(box: QRectF) -> tuple[float, float, float, float]:
    return box.x(), box.y(), box.width(), box.height()


def _y(lane: Lane, box: QRectF, value: Values) -> Values:
    gain = (box.height() - 2 * _PAD - 1) / (lane.high - lane.low)
    return box.top() + _PAD + lane.high * gain - gain * value


def _runs(lines: Floats) -> list[list[list[int]]]:
    """For each row, the start and stop of each run of finite values."""
    known = np.zeros((len(lines), lines.shape[1] + 2), dtype=bool)
    np.isfinite(lines, out=known[:, 1:-1])
    rows, edges = np.nonzero(known[:, 1:] != known[:, :-1])
    runs: list[list[list[int]]] = [[] for _ in lines]
    for row, run in zip(rows[::2].tolist(), edges.reshape(-1, 2).tolist(), strict=True):
        runs[row].append(run)
    return runs
