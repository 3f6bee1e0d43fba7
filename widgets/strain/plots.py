"""The plots round the ring drawing: stress by angle, traces, forest scores and excess by load."""

from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from analysis.arrays import Bools, Floats, Ints
from analysis.strain import RingAssessment
from analysis.strain.forest import OUTLIER_SCORE
from analysis.strain.result import SEVERITY_FROM
from analysis.strain.traces import GaugeFault
from widgets import theme
from widgets.parts import tip
from widgets.plots.plot import Plot
from widgets.plots.trace import Trace
from widgets.strain.marks import groups, layout_of, padded, stress_range

CURVE_ANGLES_DEG = np.linspace(0, 360, 181)
_MOST_POINTS = 400  # for each gauge, in the plot of excess
_MOST_NAMED = 2


class ScatterPlot(Plot):
    def __init__(self) -> None:
        super().__init__(
            "Stress round the ring",
            "Angle (°)",
            "Stress (MPa)",
            "Each gauge's stress, and the curve that a sound ring follows: a sinusoid with some "
            "ovalisation. Tension is positive. A crack lies further from zero than the curve.",
        )
        self.item.getAxis("bottom").setTickSpacing(45, 22.5)
        self._layout: object = None
        self._points: list[tuple[Ints, Any]] = []
        self._numbers: dict[int, Any] = {}

    def show_stress(
        self, result: RingAssessment, stress_mpa: Floats, curve_mpa: Floats | None
    ) -> None:
        """`curve_mpa` is the fitted stress at `CURVE_ANGLES_DEG`."""
        angles, known = result.angles_deg % 360, np.isfinite(stress_mpa)
        if self._layout != (layout := (layout_of(result), curve_mpa is None, known.tobytes())):
            self._layout = layout
            self._build(result, known, curve_mpa is not None)
        if curve_mpa is not None:
            self._curve.setData(CURVE_ANGLES_DEG, curve_mpa)
        for rows, points in self._points:
            points.setData(angles[rows], stress_mpa[rows])
        for row, number in self._numbers.items():
            number.setPos(angles[row], stress_mpa[row])

    def _build(self, result: RingAssessment, known: Bools, with_curve: bool) -> None:
        self.clear()
        self._points, self._numbers = [], {}
        if with_curve:
            self._curve = self.curve([], [], "muted", name="Load curve", width=1.5)
        for index, group in enumerate(groups(result)):
            if (rows := group.rows[known[group.rows]]).size:
                points = self.points(
                    [], [], group.colour, name=group.name, symbol=group.symbol, size=group.size
                )
                self._points.append((rows, points))
            for row in rows if index else ():
                self._numbers[row] = self.text(0, 0, str(row + 1), group.colour, (-0.35, 0.6))


class TracesPlot(Plot):
    dragged = Signal(float)  # the time in seconds to which the user moved the line `moment`

    def __init__(self) -> None:
        super().__init__(
            "Filtered traces",
            "Time (s)",
            "Stress (MPa)",
            "Every gauge after the moving average and the zero. The upright line is the moment "
            "that the ring and the stress plot show; drag it to see another.",
        )
        self._layout: object = None
        self._traces: dict[int, Trace] = {}

    def show_traces(self, result: RingAssessment, start_s: float) -> None:
        time_s, filtered = result.traces.time_s, result.traces.filtered_mpa
        if self._layout != layout_of(result):
            self._layout = layout_of(result)
            self._build(result)
        step_s = float(time_s[1] - time_s[0]) if time_s.size > 1 else 1.0
        for row, trace in self._traces.items():
            trace.set_values(filtered[row], start_s + time_s[0], step_s)
        times = (start_s + time_s[0] - step_s / 2, start_s + time_s[-1] + step_s / 2)
        self.set_home(times, stress_range(result, filtered))

    def _build(self, result: RingAssessment) -> None:
        self.clear()
        self._traces = {}
        for index, group in enumerate(groups(result)):
            numbers = f" {', '.join(map(str, group.rows + 1))}" if group.rows.size < 3 else ""
            for row in group.rows:
                name = group.name + numbers if index and row == group.rows[0] else ""
                colour = group.colour if index else "grey"
                self._traces[row] = self.trace(np.zeros(2), 0.0, 1.0, colour, name=name)
        self.moment = self.line(0.0, "accent", dashed=False, movable=True)
        self.moment.sigDragged.connect(lambda line: self.dragged.emit(line.value()))


class ScoresPlot(Plot):
    def __init__(self) -> None:
        super().__init__(
            "Forest scores",
            "Segment (number)",
            "Score (0 to 1)",
            "The isolation forest's score: higher for a gauge that is easier to set apart. Some "
            "gauge passes 0.5 even on a sound ring, so the scores rank but do not decide.",
        )
        self._result: RingAssessment | None = None
        self.choice = QComboBox()
        self.choice.addItems(["Residual", "Paper"])
        self.choice.setToolTip(
            tip(
                "Residual scores each gauge's distance from the load curve. Paper scores angle "
                "and stress as they are, and tends to pick the curve's own peaks."
            )
        )
        self.choice.currentIndexChanged.connect(self._draw)
        self.add_tool(self.choice)

    def show_scores(self, result: RingAssessment) -> None:
        self._result = result
        self._draw()

    def _draw(self) -> None:
        self.clear()
        if (result := self._result) is None:
            return
        scores = result.plain_scores if self.choice.currentIndex() else result.forest_scores
        self.readout.setText("" if np.isfinite(scores).any() else "none")
        for index, group in enumerate(groups(result)):
            rows = group.rows[np.isfinite(scores[group.rows])]
            if rows.size:
                self.bars(rows + 1, scores[rows], 0.7, group.colour)
            if index and group.rows.size:
                tops = np.nan_to_num(scores[group.rows]) + 0.06
                self.points(group.rows + 1, tops, group.colour, symbol=group.symbol, size=10)
        self.line(OUTLIER_SCORE, horizontal=True)
        self.set_home((0.3, scores.size + 0.7), (0, 1.02))


class ExcessPlot(Plot):
    def __init__(self) -> None:
        super().__init__(
            "Excess against load",
            "Load: bending stress (MPa)",
            "Excess (MPa)",
            "How far each gauge lies beyond the load curve, window by window. A crack's excess "
            "grows in proportion to the load, and an offset's (crosses) stays level. Others are "
            "the highest and lowest of the sound gauges. The dashed lines part the grades of "
            "severity. The excess is not a crack depth.",
        )

    def show_excess(self, result: RingAssessment) -> None:
        self.clear()
        curves = result.curves
        if curves is None or result.verdict == "undecided":
            self.readout.setText("no load curve")
            return
        self.readout.setText("")
        ordinary, suspect, cracked = groups(result)
        some = slice(None, None, -(-curves.time_s.size // _MOST_POINTS))
        load, excess = curves.load_mpa[some], curves.excess_mpa[:, some]
        top = 1.08 * load.max()
        shown = np.delete(excess, suspect.rows, axis=0)
        low, high = padded(np.append(shown, [0, 0.3 * top]))
        for grade, share in SEVERITY_FROM.items():
            self.curve([0, top], [0, share * top], "grey", dashed=True)
            if share * top > 0.12 * (high - low):
                at = min(top, 0.55 * high / share)
                self.text(at, share * at, grade, "muted", (1, 0.8))
        extremes = [excess[ordinary.rows].max(axis=0), excess[ordinary.rows].min(axis=0)]
        self.points(np.tile(load, 2), np.concatenate(extremes), "blue", name="Others", size=3)
        for each in result.suspects:
            if each.fault is GaugeFault.OFFSET:
                level = np.abs(excess[each.gauge - 1])
                self.points(load, level, suspect.colour, symbol=suspect.symbol, size=6)
        colours = ("red", *(role for role in theme.SERIES if role not in ("red", "blue", "purple")))
        for index, crack in enumerate(result.cracks):
            colour = colours[index % len(colours)]
            name = f"Crack {crack.segment}" if index < _MOST_NAMED else None
            self.curve([0, top], [0, crack.excess * top], colour)
            self.points(load, excess[crack.segment - 1], colour, name=name, symbol=cracked.symbol)
        self.set_home((0, top), (low, high))
