"""Several signals on one x axis, one below the other, each in a named lane."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QBrush

from analysis.arrays import Floats
from widgets import theme
from widgets.plots.plot import Plot


@dataclass(frozen=True, eq=False)
class Lane:
    """Value i lies at `start + i * step`. `note` is written in the lane's top right corner."""

    name: str
    values: Floats
    start: float
    step: float
    colour: str
    note: str = ""


class LanesPlot(Plot):
    def show_lanes(
        self,
        lanes: Sequence[Lane],
        x: tuple[float, float],
        height: float,
        *,
        zero_at: float = 0.5,
    ) -> None:
        """Clear, and draw lanes `height` apart, with zero at the share `zero_at` of each one."""
        self.clear()
        zeros = -height * np.arange(len(lanes))
        for lane, zero in zip(lanes, zeros, strict=True):
            self.trace(lane.values + zero, lane.start, lane.step, lane.colour, name=lane.name)
            if lane.note:
                self._note(lane.note, zero + (1 - zero_at) * height)
        self.legend.clear()  # the axis names the lanes
        self.legend.arrange()
        axis = self.item.getAxis("left")
        axis.setTicks([[(zero, lane.name) for lane, zero in zip(lanes, zeros, strict=True)]])
        axis.setWidth(max(self.fontMetrics().horizontalAdvance(lane.name) for lane in lanes) + 30)
        self.item.vb.setMouseEnabled(y=False)
        self.set_home(x, (zeros[-1] - zero_at * height, (1 - zero_at) * height))

    def _note(self, text: str, top: float) -> None:
        # As the label of an unseen line, it keeps its corner while the user pans and zooms.
        line = self.line(top, "text", text=text, horizontal=True, text_at=1.0)
        line.label.anchors = [(1, 0), (1, 0)]
        line.label.updatePosition()

        def paint() -> None:
            line.setPen(None)
            line.label.fill = QBrush(theme.colour("plot", 0.8))

        paint()
        self._painters.append(paint)
