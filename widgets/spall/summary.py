"""The evidence at a glance: the pairs on the signal, the pooled pass, and the histogram."""

import numpy as np
from PySide6.QtWidgets import QWidget

from analysis.spall import Sizing, Spall
from widgets.parts import column, row
from widgets.plots.plot import Plot, with_unit
from widgets.spall.marks import ENTRY_ROLE, IMPACT_ROLE, MarkedPlot, impact_name
from widgets.view import Origin


class Summary(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.signal = Plot(
            "Entry-impact pairs",
            "Time (s)",
            tooltip="The signal before and after the filters, with a mark at each entry into the "
            "spall and at each impact. Zoom in to see a pair.",
        )
        self.pooled = MarkedPlot(
            "Pooled pass",
            "Time from the impact (ms)",
            "Level (× background RMS)",
            "All passes averaged, so that the noise cancels. The RMS also shows waves whose sign "
            "changes from pass to pass. Drag a mark to move it in every pair.",
        )
        self.histogram = Plot(
            "Size by pair",
            "Spall size (mm)",
            "Pairs (count)",
            "The size that each kept pair gives. The line is their mean, and the shaded band its "
            "95 % interval, which also covers the error in speed.",
        )
        lower = row((self.pooled, 3), (self.histogram, 2))
        self.setLayout(column((self.signal, 4), (lower, 5)))

    def draw(self, sizing: Sizing, spall: Spall | None, origin: Origin) -> None:
        for plot in (self.signal, self.pooled, self.histogram):
            plot.clear()
            plot.readout.clear()
        self.signal.title.setText(f"Entry-impact pairs: {origin.channel}".rstrip(": "))
        self.signal.set_labels(y=with_unit("Acceleration", origin.unit))
        for stage, role in zip(
            sizing.stages[:: max(len(sizing.stages) - 1, 1)], ("grey", "blue"), strict=False
        ):
            name = "Raw" if role == "grey" else "Filtered"
            self.signal.trace(stage.signal, origin.start_s, 1 / sizing.rate_hz, role, name=name)
        self.pooled.setVisible(spall is not None)
        self.histogram.setVisible(spall is not None)
        if spall is not None:
            self._draw_pairs(sizing, spall, origin.start_s)
            self._draw_pooled(spall)
            self._draw_histogram(spall)

    def _draw_pairs(self, sizing: Sizing, spall: Spall, start_s: float) -> None:
        top = 1.15 * float(np.abs(sizing.stages[0].signal).max())
        for times_s, height, role, name, symbol in (
            (spall.entry_s[spall.kept], -top, ENTRY_ROLE, "Entry", "t1"),
            (
                spall.impact_s[spall.kept],
                top,
                IMPACT_ROLE,
                impact_name(spall.floor_s is not None),
                "t",
            ),
            (spall.impact_s[~spall.kept], top, "muted", "Rejected", "x"),
        ):
            if times_s.size:
                heights = np.full(times_s.size, height)
                self.signal.points(start_s + times_s, heights, role, name=name, symbol=symbol)
        self.signal.readout.setText(
            f"{spall.kept.sum()} pairs in {sizing.passes_expected} expected passes"
        )

    def _draw_pooled(self, spall: Spall) -> None:
        pooled, (entry_moved_s, impact_moved_s) = spall.pooled, spall.moved_s
        start_ms, step_ms = 1000 * pooled.time_s[0], 1000 * (pooled.time_s[1] - pooled.time_s[0])
        self.pooled.trace(pooled.rms, start_ms, step_ms, "grey", name="RMS")
        self.pooled.trace(pooled.mean, start_ms, step_ms, name="Mean")
        entry_ms, impact_ms = 1000 * (pooled.entry_s + entry_moved_s), 1000 * impact_moved_s
        floor_ms = None if pooled.floor_s is None else 1000 * pooled.floor_s
        self.pooled.draw_marks(entry_ms, impact_ms, floor_ms)
        self.pooled.readout.setText(f"{1000 * spall.lead_s:.4g} ms")

    def _draw_histogram(self, spall: Spall) -> None:
        sizes_mm, (low, high) = spall.sizes_mm[spall.kept], spall.interval_mm
        left, right = min(low, sizes_mm.min()), max(high, sizes_mm.max())
        span = (left - 0.15 * (right - left), right + 0.15 * (right - left))
        counts, edges = np.histogram(sizes_mm, 25, span)
        self.histogram.band(low, high)
        self.histogram.bars((edges[:-1] + edges[1:]) / 2, counts, edges[1] - edges[0])
        self.histogram.line(spall.size_mm, "text", text=f"{spall.size_mm:.2f} mm", text_at=0.95)
        self.histogram.set_home(span, (0, 1.2 * counts.max()))
        self.histogram.readout.setText(f"95 %: {low:.2f} to {high:.2f} mm")
