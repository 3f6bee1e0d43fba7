"""The History workspace: a bearing's inspections, their trend, and two of them overlaid."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QSplitter, QStackedWidget, QWidget

from analysis.curve import Curve
from analysis.finding import State
from analysis.trend import Trend
from widgets import theme
from widgets.history.trend_plot import TrendPlot
from widgets.parts import (
    NumberField,
    TextTable,
    button,
    column,
    holding,
    label,
    placeholder,
    row,
    set_role,
    tip,
)
from widgets.plots.plot import Plot

_EMPTY = (
    "The history is empty.\n\nOpen a capture and press Keep to start one for its bearing, "
    "or add a folder of earlier captures."
)


def _refill(box: QComboBox, items: Mapping[str, str]) -> None:
    """`items` maps data to text. The choice stays where it can."""
    chosen = box.currentData()
    with QSignalBlocker(box):
        box.clear()
        for key, text in items.items():
            box.addItem(text, key)
        box.setCurrentIndex(max(box.findData(chosen), 0))


class HistoryView(QWidget):
    limit_set = Signal(str, object)  # a metric's key, and the limit or None

    def __init__(self) -> None:
        super().__init__()
        self._trends: Mapping[str, Trend] = {}
        self._overlaid: Sequence[tuple[str, Sequence[Curve]]] = ()
        self.place = QComboBox(minimumContentsLength=30)
        self.place.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.place.setToolTip("Site / turbine / bearing")
        self.add_folder = button(
            "Add a folder…",
            tooltip="Analyse earlier captures of one bearing and keep them",
        )
        self.reopen = button("Open", tooltip="Open the selected inspection with its settings")
        self.find_moved = button("Find moved…", tooltip="Search a folder for missing captures")
        self.remove = button("Remove", tooltip="Forget the selected inspections; files stay")
        self.table = TextTable(["Taken", "State", "Capture", "Note", "Finding"])
        self.measure, self.curve = QComboBox(), QComboBox()
        for box in (self.measure, self.curve):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.limit = NumberField("none")
        self.limit.setFixedWidth(80)
        self.limit.setToolTip(tip("A latest value above this counts as a fault."))
        self.limit_unit = label(role="muted")
        self.sentence, self.evidence = (
            label(role="heading", wrap=True),
            label(role="muted", wrap=True),
        )
        self.trend = TrendPlot()
        self.overlay = Plot("Overlay", tooltip="Two inspections. Ctrl+click rows to choose them.")
        self.overlay.add_tool(self.curve)
        self._stack = QStackedWidget()
        self._lay_out()
        self.measure.currentIndexChanged.connect(self._draw_trend)
        self.curve.currentIndexChanged.connect(self._draw_overlay)
        self.limit.committed.connect(self._commit_limit)

    def show_places(self, names: Sequence[str], chosen: int) -> None:
        with QSignalBlocker(self.place):
            self.place.clear()
            self.place.addItems(names)
            self.place.setCurrentIndex(chosen)
        for control in (self.place, self.reopen, self.find_moved, self.remove):
            control.setEnabled(bool(names))
        self._stack.setCurrentIndex(bool(names))

    def show_trends(self, trends: Mapping[str, Trend]) -> None:
        self._trends = trends
        marks = {State.FAULT: "▲ ", State.CHECK: "◆ "}
        _refill(
            self.measure, {k: marks.get(t.finding.state, "") + t.label for k, t in trends.items()}
        )
        self._draw_trend()

    def show_overlay(self, inspections: Sequence[tuple[str, Sequence[Curve]]]) -> None:
        """Each inspection is its name and its curves, the earlier first."""
        self._overlaid = inspections
        _refill(self.curve, {c.title: c.title for _, curves in inspections[::-1] for c in curves})
        self._draw_overlay()

    def _draw_trend(self) -> None:
        trend = self._trends.get(self.measure.currentData())
        self.limit.setEnabled(trend is not None)
        if trend is None:
            self.trend.clear()
            self.sentence.setText("These inspections gave no number to follow.")
            self.evidence.clear()
            return
        self.trend.show_trend(trend)
        self.limit.set_value(trend.limit)
        self.limit_unit.setText(trend.unit)
        finding = trend.finding
        self.sentence.setText(f"{theme.STATES[finding.state][0]} {finding.sentence}")
        set_role(self.sentence, "error" if finding.state is State.FAULT else "heading")
        self.evidence.setText(" ".join(finding.evidence))

    def _draw_overlay(self) -> None:
        self.overlay.clear()
        title = self.curve.currentData()
        found = [(name, c) for name, curves in self._overlaid for c in curves if c.title == title]
        if found:
            axes = (found[-1][1].x_label, found[-1][1].y_label)
            self.overlay.set_labels(*axes)
            found = [(name, c) for name, c in found if (c.x_label, c.y_label) == axes]
        for (name, curve), colour in zip(found[::-1], ("orange", "blue"), strict=False):
            self.overlay.curve(curve.x, curve.y, colour, name=name)
        lacking = len(found) < len(self._overlaid)
        self.overlay.readout.setText("One has no comparable curve" if lacking else "")
        self.overlay.fit()

    def _commit_limit(self) -> None:
        trend = self._trends.get(self.measure.currentData())
        if trend and not self.limit.problem() and self.limit.value() != trend.limit:
            self.limit_set.emit(self.measure.currentData(), self.limit.value())

    def _lay_out(self) -> None:
        measure = row(
            label("Measure", "muted"),
            self.measure,
            label("Limit", "muted"),
            self.limit,
            self.limit_unit,
            None,
        )
        plots = row((self.trend, 1), (self.overlay, 1))
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(
            holding(column(measure, self.sentence, self.evidence, (plots, 1), spacing=4))
        )
        split.addWidget(self.table)
        split.setSizes([680, 320])
        self._stack.addWidget(placeholder(_EMPTY))
        self._stack.addWidget(split)
        actions = (self.reopen, self.remove, self.find_moved, self.add_folder)
        self.setLayout(
            column(row(label("Bearing", "muted"), self.place, None, *actions), (self._stack, 1))
        )
        self.setContentsMargins(0, 4, 0, 0)
