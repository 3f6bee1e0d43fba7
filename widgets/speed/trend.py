"""Normalised indicators over many records: the trend, and the paper's indicator map."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QStackedWidget, QWidget

from analysis.arrays import Floats
from analysis.speed.baseline import ALARM
from analysis.speed.measure import COMBINED, INDICATORS
from analysis.speed.trend import Trend
from widgets.parts import button, column, holding, label, placeholder, row, tip
from widgets.plots.plot import Plot

_HIGHEST = "Highest"
_TICKS = (-100, -10, 0, 5, 20, 100, 1000, 10_000, 100_000)
_MAP_TOP = 320.0  # the paper's; the scale goes further where the scores do


def squeezed(scores: Floats | float) -> Floats:
    """Even near the alarm and logarithmic far from it, since scores run to thousands."""
    return np.arcsinh(np.divide(scores, 2))


def _ticks(highest: float = np.inf) -> list[list[tuple[float, str]]]:
    return [[(float(squeezed(tick)), f"{tick:g}") for tick in _TICKS if tick <= highest]]


class _ScorePlot(Plot):
    """Draws `squeezed` scores, and exports the scores themselves."""

    trend: Trend | None = None

    def table(self) -> tuple[list[str], Iterator[Any]]:
        if (trend := self.trend) is None:
            return super().table()
        header = ["Record", "Mean speed (rpm)", *(f"{name} (σ)" for name in INDICATORS), "Remark"]
        columns = (trend.names, trend.rpm.tolist(), *trend.scores.T.tolist(), trend.remarks)
        return header, zip(*columns, strict=True)

    def start(self, trend: Trend) -> None:
        """Clear the plot, and lay out the records along x."""
        self.clear()
        self.trend, ticks, first = trend, [], 1
        for group, members in groupby(trend.groups):
            count = len(list(members))
            ticks.append((first + (count - 1) / 2, group))
            if first > 1:
                self.line(first - 0.5, "grey", dashed=False)
            first += count
        step = -(-len(trend.names) // 12)
        numbers = [(number, str(number)) for number in range(1, len(trend.names) + 1, step)]
        self.item.getAxis("bottom").setTicks([ticks or numbers])
        self.item.showGrid(x=False)
        self.set_labels(x="Run, by defect size" if ticks else "Record, oldest first")


class TrendView(QWidget):
    learn_wanted = Signal()
    folder_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.learn_button = button(
            "Learn a baseline…",
            self.learn_wanted.emit,
            "From a folder of ten or more captures of this machine while it was healthy, over "
            "the speeds at which it runs.",
            primary=True,
        )
        self.folder_button = button(
            "Trend a folder…",
            self.folder_wanted.emit,
            "Score every capture in a folder against the baseline, or show the results in a "
            "folder that `pitchscope study` wrote.",
        )
        self.badge = label("SIMULATED", "badge")
        self.badge.hide()
        self.choice = QComboBox()
        self.choice.addItems([_HIGHEST, *INDICATORS])
        self.choice.setToolTip(tip("Which indicator to draw"))
        self.choice.currentIndexChanged.connect(lambda _: self._draw_trend())
        self.plot = _ScorePlot(
            "Trend",
            "",
            "Score (σ)",
            "Standard deviations above healthy. Point at a record to see its name.",
        )
        self.plot.add_tool(self.choice)
        self.plot.item.getAxis("left").setTicks(_ticks())
        self.map = _ScorePlot(
            "Indicator map",
            y_label="Indicator",
            tooltip="Each indicator's score in each record. Dots mark alarms, and a blank column "
            "is a record outside the learned conditions.",
        )
        names = ["Comb." if name == COMBINED else name for name in INDICATORS]
        self.map.item.getAxis("left").setTicks([list(enumerate(names))])
        for plot in (self.plot, self.map):
            plot.canvas.scene().sigMouseMoved.connect(partial(self._name_record, plot))
        self.notes = QPlainTextEdit(readOnly=True)
        self.notes.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 14)
        self.message = placeholder(
            "Even a sound bearing ripples the speed, so indicators are judged against a baseline.\n"
            "Learn one from healthy captures, then trend a folder of later ones."
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(self.message)
        self._pages.addWidget(holding(column((self.plot, 1), (self.map, 1), self.notes)))
        bar = row(self.learn_button, self.folder_button, None, self.badge)
        self.setLayout(column(bar, (self._pages, 1), spacing=4))

    def show_message(self, text: str) -> None:
        self.message.setText(text)
        self.badge.hide()
        self._pages.setCurrentIndex(0)

    def show_trend(self, trend: Trend, lines: Sequence[str]) -> None:
        self.notes.setPlainText("\n".join(lines))
        self.badge.setVisible(trend.simulated)
        self._pages.setCurrentIndex(1)
        self.plot.trend = trend
        self._draw_trend()
        self._draw_map(trend)

    def _draw_trend(self) -> None:
        plot = self.plot
        if (trend := plot.trend) is None:
            return
        plot.start(trend)
        if (name := self.choice.currentText()) == _HIGHEST:
            scores = np.fmax.reduce(trend.scores, axis=1)
        else:
            scores = trend.scores[:, INDICATORS.index(name)]
        number, height = np.arange(1, scores.size + 1), squeezed(np.nan_to_num(scores))
        for chosen, colour, title, symbol in (
            (scores < ALARM, "blue", "No alarm", "o"),
            (scores >= ALARM, "red", "Alarm", "t1"),
            (np.isnan(scores), "grey", "Not scored", "x"),
        ):
            if chosen.any():
                plot.points(number[chosen], height[chosen], colour, name=title, symbol=symbol)
        plot.line(float(squeezed(ALARM)), "red", text="Alarm", horizontal=True, text_at=0.05)
        low, high = min(height.min(), -1.0) - 0.3, max(height.max(), 2.2)
        plot.set_home((0.5, scores.size + 0.5), (low, high + 0.3))

    def _draw_map(self, trend: Trend) -> None:
        self.map.start(trend)
        top = float(np.nanmax(trend.scores, initial=_MAP_TOP))
        self.map.image(
            squeezed(trend.scores),
            (0.5, len(trend.names) + 0.5),
            (-0.5, len(INDICATORS) - 0.5),
            levels=(0.0, float(squeezed(top))),
            value_label="Score (σ)",
        )
        for bar in self.map.canvas.scene().items():
            if isinstance(bar, pg.ColorBarItem):
                bar.axis.setTicks(_ticks(top))
        record, indicator = np.nonzero(trend.scores >= ALARM)
        self.map.points(record + 1, indicator, "red", size=3)

    def _name_record(self, plot: _ScorePlot, where: QPointF) -> None:
        at = round(plot.item.vb.mapSceneToView(where).x()) - 1
        if (trend := plot.trend) is not None and 0 <= at < len(trend.names):
            told = trend.remarks[at] or f"highest score {np.fmax.reduce(trend.scores[at]):.1f}"
            plot.readout.setText(f"{trend.names[at]}: {trend.rpm[at]:.4g} rpm, {told}")
            plot.canvas.setStatusTip(plot.readout.text())
