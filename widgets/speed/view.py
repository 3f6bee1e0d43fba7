"""One record's speed, its ripple, the order spectrum and the indicators."""

import numpy as np
from PySide6.QtWidgets import QComboBox, QGridLayout

from analysis.finding import State
from analysis.speed import AngularSpeed, Judgement
from analysis.speed.baseline import ALARM
from analysis.speed.lines import Indicator
from analysis.speed.measure import COMBINED, RPM_PER_RAD_S
from analysis.waveform.outline import outline
from analysis.waveform.spectra import decibels
from widgets import theme
from widgets.parts import TextTable, column, holding, label, tip
from widgets.plots.plot import Plot
from widgets.plots.spectrum import SpectrumPlot
from widgets.view import Origin, ResultView

_COLUMNS = {
    "Indicator": "SHn is the speed ripple at n times the outer-race order, BPFO. The combined one "
    "is the root sum of squares of the highest three.",
    "Order": "Where the line was read, in events per revolution, slip included.",
    "mrad/s": "Peak amplitude, in thousandths of a radian per second.",
    "Score": f"Standard deviations above the healthy baseline. The alarm is at {ALARM:g}.",
    "State": "Against the baseline; without one, against the noise.",
}
_DETAILS = ("Ripple", "Encoder pattern")
_SPEED_COLUMNS = 1500


class SpeedView(ResultView):
    def __init__(self) -> None:
        super().__init__()
        self._speed: AngularSpeed | None = None
        self.speed = Plot(
            "Speed",
            "Time (s)",
            "Speed (rpm)",
            "Instantaneous angular speed: each pitch of the encoder over the time that it took, "
            "after repairs and without the encoder's own pattern.",
        )
        self.detail = Plot(
            "Over angle",
            tooltip="The ripple is the speed less its trend. The pattern is what repeats in every "
            "revolution: the encoder's flaws, and gears on its shaft.",
        )
        self.detail_choice = QComboBox()
        self.detail_choice.addItems(_DETAILS)
        self.detail_choice.currentIndexChanged.connect(lambda _: self._draw_detail())
        self.detail.add_tool(self.detail_choice)
        self.spectrum = SpectrumPlot(
            "Order spectrum",
            "The ripple's amplitude by events per revolution, without the trend, the encoder's "
            "pattern and the gear orders. Triangles are the indicators; one on a whole order "
            "stands above the curve, from which whole orders are removed.",
            db=True,
        )
        self.table = TextTable(list(_COLUMNS))
        for number, text in enumerate(_COLUMNS.values()):
            if heading := self.table.horizontalHeaderItem(number):
                heading.setToolTip(tip(text))
        self.pulses = label("", "muted", wrap=True)
        self._marks = self.spectrum.points([], [])
        self.spectrum.db.toggled.connect(lambda _: self._place_marks())
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.speed, 0, 0)
        grid.addWidget(self.detail, 0, 1)
        grid.addWidget(self.spectrum, 1, 0)
        grid.addWidget(holding(column((self.table, 1), self.pulses)), 1, 1)
        for number, (wide, high) in enumerate(((8, 4), (5, 5))):
            grid.setColumnStretch(number, wide)
            grid.setRowStretch(number, high)

    def show_result(self, result: Judgement, origin: Origin) -> None:
        self._speed = speed = result.speed
        self._draw_speed(speed, origin)
        self._draw_detail()
        self._draw_spectrum(speed)
        indicators = speed.reading.indicators
        self.table.set_rows([_cells(name, each, result) for name, each in indicators.items()])
        pulses = speed.pulses
        self.pulses.setText(
            f"{pulses.place.size:,} pulses, {pulses.places_per_rev} a revolution. "
            f"Repaired: {pulses.missing} missing, {pulses.spurious} spurious."
        )

    def report_plots(self) -> list[Plot]:
        return [plot for plot in (self.spectrum, self.speed) if not plot.is_empty()]

    def _draw_speed(self, speed: AngularSpeed, origin: Origin) -> None:
        curve, plot = speed.curve, self.speed
        plot.clear()
        for values, colour, name in (
            (curve.speed_rad_s, "blue", "Speed"),
            (curve.trend_rad_s, "orange", "Trend"),
        ):
            at, drawn = outline(values, _SPEED_COLUMNS)
            time_s = curve.time_s[np.minimum(at.astype(int), values.size - 1)]
            plot.curve(origin.start_s + time_s, drawn * RPM_PER_RAD_S, colour, name=name)
        plot.readout.setText(f"{origin.channel}: mean {speed.reading.mean_rpm:.5g} rpm")
        plot.fit()

    def _draw_detail(self) -> None:
        if self._speed is None:
            return
        curve, plot = self._speed.curve, self.detail
        plot.clear()
        if self.detail_choice.currentText() == "Ripple":
            plot.set_labels("Angle (revolutions)", "Ripple (mrad/s)")
            plot.trace(1e3 * curve.ripple_rad_s, 0.0, 1 / curve.pattern.size)
        else:
            plot.set_labels("Angle from the first pulse (°)", "Reads fast by (%)")
            plot.trace(100 * curve.pattern, 0.0, 360 / curve.pattern.size)
        plot.fit()

    def _draw_spectrum(self, speed: AngularSpeed) -> None:
        plot = self.spectrum
        if speed.orders.size < 2:
            plot.clear()
            plot.readout.setText("needs two revolutions: record for longer")
            return
        # Below the trend's cut-off nothing is left, and its depth would flatten a dB axis.
        floor = np.percentile(speed.spectrum_rad_s, 5)
        plot.set_spectrum(
            speed.orders,
            np.maximum(speed.spectrum_rad_s, floor),
            unit="rad/s",
            x_quantity="Order",
            x_unit="events/rev",
        )
        plot.readout.setText("" if speed.slip is None else f"slip {speed.slip:z.2%}")
        for name, each in speed.reading.indicators.items():
            if each.order is not None:
                plot.line(each.order, "red", text=name, text_at=0.06).setZValue(5)
        self._marks = plot.points([], [], "red", symbol="t", size=9)
        self._place_marks()

    def _place_marks(self) -> None:
        indicators = self._speed.reading.indicators.values() if self._speed else ()
        read = [(each.order, each.amplitude_rad_s) for each in indicators if each.order]
        orders, sizes = np.array(read, dtype=float).reshape(-1, 2).T
        self._marks.setData(orders, decibels(sizes) if self.spectrum.db.isChecked() else sizes)


def _cells(name: str, indicator: Indicator, result: Judgement) -> list[str]:
    title = name.capitalize() if name == COMBINED else name
    if indicator.amplitude_rad_s is None:
        return [title, "–", "–", "–", f"Not read: {indicator.reason}"]
    score = result.scores.get(name)
    if score is None:
        state = "above the noise" if indicator.clear else "in the noise"
    elif score >= ALARM:
        state = f"{theme.STATES[State.FAULT][0]} alarm"
    else:
        state = f"{theme.STATES[State.SOUND][0]} no alarm"
    return [
        title,
        f"{indicator.order:.2f}" if indicator.order else "",
        f"{1e3 * indicator.amplitude_rad_s:#.3g}",
        "–" if score is None else f"{score:z.1f}",
        state,
    ]
