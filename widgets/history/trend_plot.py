"""One measure over the inspections of a bearing."""

import numpy as np
import pyqtgraph as pg

from analysis.trend import DAY_S, Trend
from widgets.plots.plot import Plot, pen


class TrendPlot(Plot):
    def __init__(self) -> None:
        tooltip = "Each point is an inspection; a bar is its 95 % interval."
        super().__init__("Trend", "Date", tooltip=tooltip, dates=True)

    def show_trend(self, trend: Trend) -> None:
        self.clear()
        self.title.setText(f"Trend: {trend.label}")
        self.set_labels(y=f"{trend.label} ({trend.unit})" if trend.unit else trend.label)
        seconds, values = trend.days * DAY_S, trend.values
        if (known := np.isfinite(trend.low + trend.high)).any():
            bars = pg.ErrorBarItem(
                x=seconds[known],
                y=values[known],
                top=(trend.high - values)[known],
                bottom=(values - trend.low)[known],
            )
            self.add(bars, lambda: bars.setData(pen=pen("blue", 2)))
        self.points(seconds, values, size=8)
        if growth := trend.growth:
            days = trend.days[[0, -1]]
            line = growth.value + growth.per_day * (days - growth.day)
            self.curve(days * DAY_S, line, "orange", name="Fitted growth", width=2)
        levels = [0.0, *values, *trend.high[known], *trend.low[known]]
        if trend.limit is not None:
            self.line(
                trend.limit,
                "red",
                text=f"your limit, {trend.limit:g}",
                horizontal=True,
                text_at=0.3,
            )
            levels.append(trend.limit)
        margin = 0.05 * np.ptp(seconds) or DAY_S
        self.set_home(
            (seconds[0] - margin, seconds[-1] + margin), (min(levels), 1.25 * max(levels) or 1)
        )
