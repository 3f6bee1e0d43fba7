"""A long, evenly sampled curve that draws only what the screen can show."""

import math

import numpy as np
import pyqtgraph as pg

from analysis.arrays import Floats
from analysis.waveform.outline import outline


class Trace(pg.PlotCurveItem):
    """Sample i lies at `start + i * step`. Min/max decimation keeps every spike visible."""

    def __init__(self, name: str | None = None) -> None:
        self._values: Floats = np.empty(0)
        self._start, self._step = 0.0, 1.0
        self._drawn: tuple[int, int, int] | None = None
        super().__init__(name=name)
        self.setSegmentedLineMode("on")

    def set_values(self, values: Floats, start: float, step: float) -> None:
        self._values, self._start, self._step, self._drawn = values, start, step, None
        self._redraw()

    def all_data(self) -> tuple[Floats, Floats]:
        """Every sample, not only those drawn."""
        return self._start + self._step * np.arange(self._values.size), self._values

    def dataBounds(self, ax: int, frac: float = 1.0, orthoRange: object = None) -> object:
        if ax == 0 and self._values.size:
            return self._start, self._start + self._step * (self._values.size - 1)
        return super().dataBounds(ax, frac, orthoRange)

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self._redraw()

    def viewRangeChanged(self) -> None:
        self._redraw()

    def _pixel_ratio(self) -> float:
        widget = self.getViewWidget()
        return float(widget.devicePixelRatioF()) if widget is not None else 1.0

    def _redraw(self) -> None:
        first, last, columns = 0, self._values.size, 1000
        view = self.getViewBox()
        if isinstance(view, pg.ViewBox):
            # More runs than pixels, or rounding would leave a blank column here and there.
            columns = max(int(1.5 * view.width() * self._pixel_ratio()), 200)
            if not view.autoRangeEnabled()[0]:
                left, right = ((x - self._start) / self._step for x in view.viewRange()[0])
                first = min(max(math.floor(left), 0), last)
                last = min(max(math.ceil(right) + 1, first), last)
        if self._drawn != (first, last, columns):
            self._drawn = (first, last, columns)
            positions, values = outline(self._values[first:last], columns)
            self.setData(self._start + self._step * (first + positions), values, connect="finite")
