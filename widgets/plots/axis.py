"""A left axis whose label stays whole on a low plot."""

from typing import Any

import pyqtgraph as pg


class LeftAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("left")
        self.geometryChanged.connect(self.resizeEvent)

    def resizeEvent(self, ev: Any = None) -> None:
        """Slide the label down beside the bottom axis, and shrink it only if that is not enough."""
        super().resizeEvent(ev)
        if self.label is None or (plot := self.parentItem()) is None:
            return
        room, length = plot.size().height(), self.label.boundingRect().width()
        self.label.setScale(min(1.0, room / length) if room else 1.0)
        length *= self.label.scale()
        foot = max((self.size().height() + length) / 2, length - self.y())
        self.label.setPos(-2, min(foot, room - self.y()))
