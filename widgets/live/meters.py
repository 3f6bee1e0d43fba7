"""A level meter and the health of every channel."""

import math
from collections.abc import Mapping

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from acquisition.capture import ChannelInfo, Kind
from acquisition.source import Layout
from analysis.health import Condition, Health
from widgets import theme
from widgets.live.lanes import channel_roles, round_up, shown_unit
from widgets.parts import tip

_Align = Qt.AlignmentFlag
_RANGE_DB = 60
_STEADY = (Kind.STRAIN, Kind.ANGLE, Kind.COUNTER)  # their mean matters, not their swing


class Meters(QWidget):
    """A row for each channel, and two gauges to a row.

    A problem that has passed stays in `held`, with its time, until `clear_held`.
    """

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.health: Mapping[str, Health] = {}
        self.held: dict[str, tuple[Condition, float]] = {}
        self._channel = ""
        self._cells: list[tuple[ChannelInfo, int, float, float]] = []  # row, left and width shares
        self._roles: dict[str, str] = {}
        self._largest: dict[str, float] = {}  # by unit
        self.setAccessibleName("Level meters and channel health")
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self.setFont(font)

    def set_layout(self, layout: Layout) -> None:
        infos = [info for stream in layout.streams for info in stream.channels]
        gauges = [info for info in infos if info.kind is Kind.STRAIN]
        others = [info for info in infos if info.kind is not Kind.STRAIN]
        half = math.ceil(len(gauges) / 2)
        self._cells = [(info, row, 0.0, 1.0) for row, info in enumerate(others)]
        for i, info in enumerate(gauges):
            self._cells.append((info, len(others) + i % half, i // half / 2, 0.5))
        self._roles, self.health = channel_roles(layout), {}
        self.setMinimumHeight((len(others) + half) * self._row_height)
        self.clear_held()

    def set_channel(self, name: str) -> None:
        self._channel = name
        self.update()

    def show_health(self, health: Mapping[str, Health], time_s: float) -> None:
        self.health = health
        for info, *_ in self._cells:
            if (now := health.get(info.name)) is None:
                continue
            if now.condition is not Condition.OK:
                self.held[info.name] = now.condition, time_s
            if now.condition is not Condition.OPEN and now.peak > self._largest.get(info.unit, 0):
                self._largest[info.unit] = round_up(now.peak)
        self.update()

    def clear_held(self) -> None:
        self.held.clear()
        self._largest.clear()
        self.update()

    def status(self, name: str) -> tuple[str, str]:
        """A channel's health as a symbol with a word, and its colour role."""
        if name not in self.health:
            return "…", "muted"
        if (condition := self.health[name].condition) is not Condition.OK:
            return f"▲ {condition}", "red"
        if name in self.held:
            return f"△ {self.held[name][0]}", "orange"
        return "● OK", "green"

    def summary(self) -> tuple[str, str]:
        """A heading that tells of a problem even where its row is scrolled away, and its role."""
        bad = sum(health.condition is not Condition.OK for health in self.health.values())
        if bad:
            return f"▲ Check {bad} channel{'s' * (bad > 1)}", "error"
        return "Levels and health", "heading"

    def boxes(self) -> list[tuple[ChannelInfo, QRectF]]:
        width, height = self.width(), self._row_height
        return [
            (info, QRectF(left * width, row * height, share * width, height))
            for info, row, left, share in self._cells
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("panel"))
            for info, box in self.boxes():
                if box.intersects(QRectF(event.rect())):
                    self._paint_cell(painter, info, box)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if info := self._at(event.position()):
            self.chosen.emit(info.name)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (info := self._at(QPointF(event.pos()))):
            QToolTip.showText(event.globalPos(), tip(self.describe(info)), self)
            return True
        return super().event(event)

    def describe(self, info: ChannelInfo) -> str:
        """A channel's tooltip."""
        if (health := self.health.get(info.name)) is None:
            return f"{info.name}: waiting for samples."
        unit = shown_unit(info)
        lines = [f"{info.name}: {health.condition}. {health.condition.advice}"]
        if health.condition is Condition.OK and info.name in self.held:
            condition, time_s = self.held[info.name]
            lines.append(f"It last read '{condition}' at {time_s:.1f} s.")
        if math.isfinite(health.peak):
            levels = (("Mean", health.mean), ("RMS", health.rms), ("peak", health.peak))
            lines.append(", ".join(f"{name} {x:.4g} {unit}".strip() for name, x in levels) + ".")
        if info.full_scale:
            lines.append(f"The input clips at ±{info.full_scale:g} {unit}.")
        return "\n".join(lines)

    @property
    def _row_height(self) -> int:
        return self.fontMetrics().height() + 4

    def _at(self, point: QPointF) -> ChannelInfo | None:
        return next((info for info, box in self.boxes() if box.contains(point)), None)

    def _paint_cell(self, painter: QPainter, info: ChannelInfo, box: QRectF) -> None:
        def write(where: QRectF, text: str, role: str, align: Qt.AlignmentFlag) -> None:
            painter.setPen(theme.colour(role))
            text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(where.width()))
            painter.drawText(where, align | _Align.AlignVCenter, text)

        metrics, gauge = painter.fontMetrics(), info.kind is Kind.STRAIN
        if info.name == self._channel:
            painter.fillRect(box, theme.colour("selected"))
        status, role = self.status(info.name)
        name_width = metrics.horizontalAdvance("Gauge 00 " if gauge else "Gauge 00 00")
        status_width = metrics.horizontalAdvance(status if gauge else "▲ clipping") + 6
        inner = box.adjusted(4, 0, -4, 0)
        write(
            inner.adjusted(0, 0, name_width - inner.width(), 0), info.name, "text", _Align.AlignLeft
        )
        write(inner, status, role, _Align.AlignRight)
        bar = inner.adjusted(name_width + 2, 2, -status_width, -2)
        health = self.health.get(info.name)
        if bar.width() < 30 or health is None or not math.isfinite(health.peak):
            return
        painter.fillRect(bar, theme.colour("grid"))
        for left, right, alpha in self._fills(info, health):
            part = QRectF(bar.left() + left * bar.width(), bar.top(), 0, bar.height())
            part.setWidth(max((right - left) * bar.width(), 1))
            painter.fillRect(part, theme.colour(self._roles[info.name], alpha))
        unit = shown_unit(info)
        text = (
            f"{health.mean:.0f} {unit}" if abs(health.mean) >= 10 else f"{health.mean:.2g} {unit}"
        )
        if info.kind not in _STEADY:
            text = f"RMS {health.rms:.3g}   peak {health.peak:.3g} {unit}"
        write(bar, text, "text", _Align.AlignHCenter)

    def _fills(self, info: ChannelInfo, health: Health) -> list[tuple[float, float, float]]:
        """The parts of a bar as (left, right, opacity), in shares of its width."""
        largest = self._largest.get(info.unit, 1.0)
        if info.kind in _STEADY:
            end = 0.5 + min(max(health.mean / largest, -1), 1) / 2
            return [(min(end, 0.5), max(end, 0.5), 0.45)]
        top = info.full_scale or 2 * largest

        def share(level: float) -> float:
            return min(max(1 + 20 * math.log10(max(level / top, 1e-9)) / _RANGE_DB, 0), 1)

        return [(0, share(health.peak), 0.22), (0, share(health.rms), 0.3)]
