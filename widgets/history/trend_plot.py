"""One measure over the inspections of a bearing."""

from datetime import date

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
            self.add(bars, lambda: bars.setData(pen=pen("muted", 2)))
        for which, name, colour, symbol in (
            (~trend.faulty, "No fault found", "blue", "o"),
            (trend.faulty, "Fault found", "red", "t1"),
        ):
            if which.any():
                self.points(seconds[which], values[which], colour, name=name, symbol=symbol, size=9)
        first, last = (date.fromtimestamp(seconds[i]) for i in (0, -1))
        self.readout.setText(f"{first} to {last}" if first != last else str(first))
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
        room = 0.1 * np.ptp(levels) or 1
        heights = (min(levels) - room / 2, max(levels) + room)
        self.set_home((seconds[0] - margin, seconds[-1] + margin), heights)
