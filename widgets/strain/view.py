"""The Strain workspace's view: the ring and its stresses at one moment, and the whole record."""

from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSlider

from analysis.strain import RingAssessment
from widgets.parts import column, row, tip, tool
from widgets.plots.plot import Plot
from widgets.strain.marks import ring_scale_mpa, stress_range
from widgets.strain.plots import CURVE_ANGLES_DEG, ExcessPlot, ScatterPlot, ScoresPlot, TracesPlot
from widgets.strain.ring import RingPlot
from widgets.view import Origin, ResultView


class StrainView(ResultView):
    def __init__(self) -> None:
        super().__init__()
        self._result: RingAssessment | None = None
        self._start_s, self._scale_mpa = 0.0, 1.0
        self.ring, self.scatter = RingPlot(), ScatterPlot()
        self.traces, self.scores, self.excess = TracesPlot(), ScoresPlot(), ExcessPlot()
        self.moment = QSlider(Qt.Orientation.Horizontal)
        self.moment.setFixedWidth(130)
        self.moment.setAccessibleName("Moment shown")
        self.moment.setToolTip(tip("Step through the record window by window."))
        self.moment.valueChanged.connect(self._moment_chosen)
        self.traces.dragged.connect(self._dragged)
        self.at_peak = tool(
            "Highest load",
            self._draw_moment,
            "Show the ring at its highest load, where a crack is plainest.",
            toggle=True,
        )
        self.at_peak.setChecked(True)
        self.scatter.add_tool(self.moment)
        self.scatter.add_tool(self.at_peak)
        top = row((self.ring, 1), (self.scatter, 2))
        bottom = row((self.traces, 1), (self.scores, 1), (self.excess, 1))
        self.setLayout(column((top, 11), (bottom, 9)))

    def show_result(self, result: RingAssessment, origin: Origin) -> None:
        self._result, self._start_s = result, origin.start_s
        curves = result.curves
        self.traces.show_traces(result, origin.start_s)
        self.scores.show_scores(result)
        self.excess.show_excess(result)
        for control in (self.moment, self.at_peak):
            control.setEnabled(curves is not None)
        self.traces.moment.setVisible(curves is not None)
        if curves is not None:
            with QSignalBlocker(self.moment):
                self.moment.setMaximum(curves.time_s.size - 1)
        stress_mpa = result.stress_mpa if curves is None else curves.stress_mpa
        self._scale_mpa = ring_scale_mpa(result, stress_mpa)
        self.scatter.set_home((-8, 375), stress_range(result, stress_mpa))
        self._draw_moment()

    def report_plots(self) -> list[Plot]:
        plots = (self.ring, self.scatter, self.excess, self.traces)
        return [plot for plot in plots if not plot.is_empty()]

    def _dragged(self, time_s: float) -> None:
        if self._result is not None and self._result.curves is not None:
            apart_s = self._result.curves.time_s + self._start_s - time_s
            self.moment.setValue(int(np.abs(apart_s).argmin()))

    def _moment_chosen(self) -> None:
        self.at_peak.setChecked(False)
        self._draw_moment()

    def _draw_moment(self) -> None:
        if (result := self._result) is None:
            return
        stress_mpa, curve_mpa, when = result.stress_mpa, None, "mean of the record"
        if (curves := result.curves) is not None:
            windows: Any = [self.moment.value()]
            if self.at_peak.isChecked():
                windows = curves.at_peak
                with QSignalBlocker(self.moment):
                    self.moment.setValue(int(curves.load_mpa.argmax()))
            time_s = self._start_s + curves.time_s[self.moment.value()]
            self.traces.moment.setValue(time_s)
            stress_mpa = curves.stress_mpa[:, windows].mean(axis=1)
            curve_mpa = curves.curve_mpa(CURVE_ANGLES_DEG, windows)
            when = f"load {curves.load_mpa[windows].mean():.3g} MPa at {time_s:.1f} s"
        self.scatter.readout.setText(when)
        self.scatter.show_stress(result, stress_mpa, curve_mpa)
        self.ring.show_ring(result, stress_mpa, self._scale_mpa)
