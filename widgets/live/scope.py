"""Scopes for all channels and a rolling STFT, on one time axis."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QMenu, QWidget

from acquisition.live.frames import Frame
from acquisition.source import Layout
from widgets import theme
from widgets.live.backdrop import Canvas
from widgets.live.lanes import Lane, channel_roles, lanes_of, page_with
from widgets.live.scope_painter import ScopePainter
from widgets.plots.contents import rows_of
from widgets.plots.exporting import Drawing, add_export_actions
from widgets.plots.plot import with_unit

_NOTCH = 120  # Qt's angle for one click of a wheel
_BETWEEN = 4


class Scope(QWidget):
    """Draws `frame`. `trigger` is a channel and a level, and `recorded_s` a stretch, to mark."""

    zoomed = Signal(int, float)  # steps inwards, about this share of the width
    dragged = Signal(float)  # by this share of the width, towards later times
    chosen = Signal(str)  # a channel's name

    def __init__(self) -> None:
        super().__init__()
        self.frame: Frame | None = None
        self.trigger: tuple[str, float] | None = None
        self.recorded_s: tuple[float, float] | None = None
        self._lanes: list[Lane] = []
        self._roles: dict[str, str] = {}
        self._turned = 0
        self._pressed_x = self._last_x = 0.0
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(360, 220)
        self.setAccessibleName("Scopes")
        self.setStatusTip(
            "Scroll to zoom, drag to look back, click for spectra, right-click to export."
        )
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self.setFont(font)
        self.menu = QMenu(self)
        add_export_actions(self.menu, lambda: Drawing("Scopes", "", self, self._table))

    def set_layout(self, layout: Layout) -> None:
        self._lanes, self._roles, self.frame = lanes_of(layout), channel_roles(layout), None
        self.update()

    def show_frame(self, frame: Frame) -> None:
        self.frame = frame
        self.update()

    @property
    def area(self) -> QRectF:
        """Where the lanes are drawn."""
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(7 * line, 6, -7, -line - 8)

    @property
    def columns(self) -> int:
        """The width of a lane in the screen's own pixels."""
        return max(round(self.area.width() * self.devicePixelRatioF()), 1)

    def boxes(self) -> tuple[list[tuple[Lane, QRectF]], QRectF]:
        """Each lane in view with its place, and the place of the STFT."""
        lanes = page_with(self._lanes, self.frame.view.channel if self.frame else "")
        shares = [1.7 if len(lane.channels) > 1 else 1.0 for lane in lanes]
        shares.append(min(0.6 * sum(shares), 1.5))
        area = self.area
        each = (area.height() + _BETWEEN) / sum(shares)
        tops = [round(area.top() + each * share) for share in accumulate(shares, initial=0.0)]
        boxes = [
            QRectF(area.left(), top, area.width(), end - top - _BETWEEN)
            for top, end in pairwise(tops)
        ]
        return list(zip(lanes, boxes, strict=False)), boxes[-1]

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.frame is None:
                painter.fillRect(self.rect(), theme.colour("panel"))
                return
            ratio, font = self.devicePixelRatioF(), self.font().toString()
            canvas = Canvas(self.width(), self.height(), ratio, font, theme.current())
            scope = ScopePainter(painter, self.frame, self.area, *self.boxes())
            scope.ground(canvas, self.recorded_s)
            scope.traces(self._roles, self.trigger)
            if self.frame.spectrogram:
                scope.spectrogram(self.frame.spectrogram)
            scope.markers()

    def _table(self) -> tuple[list[str], Iterator[Any]]:
        """The lines as drawn: each pixel column's least and greatest sample."""
        columns: list[tuple[str, Any]] = []
        if self.frame is not None:
            for lane in self._lanes:
                sweep = self.frame.sweeps[lane.stream]
                columns.append(("Time (s)", sweep.time_s))
                for row, info in lane.channels.items():
                    columns.append((with_unit(info.name, lane.unit), sweep.values[row]))
        return rows_of(columns)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu.popup(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        # A touchpad sends a click of the wheel in many small parts.
        self._turned += event.angleDelta().y()
        if steps := int(self._turned / _NOTCH):
            self._turned -= steps * _NOTCH
            share = (event.position().x() - self.area.left()) / self.area.width()
            self.zoomed.emit(steps, min(max(share, 0.0), 1.0))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_x = self._last_x = event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._last_x != self._pressed_x or abs(x - self._pressed_x) > 4:
            self.dragged.emit((self._last_x - x) / self.area.width())
            self._last_x = x

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._last_x != self._pressed_x or self.frame is None:
            return
        for lane, box in self.boxes()[0]:
            hit = box.top() <= event.position().y() <= box.bottom()
            if hit and lane.row_of(self.frame.view.channel) is None:
                self.chosen.emit(next(iter(lane.channels.values())).name)
