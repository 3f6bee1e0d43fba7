"""The virtual drivetrain: its settings, and the element loads, wind and speed of a run."""

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QStackedWidget, QWidget

from acquisition.capture import Capture
from acquisition.simulation.drivetrain.parameters import DEFECTS, WIND_RANGE_M_S
from acquisition.simulation.drivetrain.sensors import HIGH_ENCODER, LOADS, WIND
from widgets import theme
from widgets.parts import button, column, holding, label, placeholder, row, tip
from widgets.plots.plot import Plot

_SHOWN_S = 6.5  # in which the first elements cross the load zone


def _spin(low: float, high: float, value: float, step: float, unit: str) -> QDoubleSpinBox:
    box = QDoubleSpinBox(suffix=f" {unit}", decimals=int(step < 1), singleStep=step)
    box.setRange(low, high)
    box.setValue(value)
    return box


class DrivetrainView(QWidget):
    run_wanted = Signal()
    open_wanted = Signal()
    save_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.wind = _spin(*WIND_RANGE_M_S, 7.0, 0.5, "m/s")
        self.wind.setToolTip(tip("Mean wind speed. The paper's laws hold from 5.5 to 8 m/s."))
        self.gusts = _spin(0, 25, 10, 5, "%")
        self.gusts.setToolTip(tip("Turbulence: the wind's standard deviation over its mean."))
        self.seconds = _spin(15, 600, 60, 10, "s")
        self.defect = QComboBox()
        self.defect.addItems(["none", *DEFECTS])
        self.defect.setToolTip(
            tip("A spall in the main bearing's outer race, from D1 (15 µm deep) to D10 (180 µm).")
        )
        self.run_button = button("Run", self.run_wanted.emit, primary=True)
        self.open_button = button(
            "Open as capture", self.open_wanted.emit, "Analyse the run's encoders like any capture."
        )
        self.save_button = button("Save…", self.save_wanted.emit)
        self.loads = Plot(
            "Element loads in the main bearing (simulated)",
            "Time (s)",
            "Normal force (kN)",
            "Three neighbouring elements crossing the load zone. One loses load in the spall, "
            "and the others take it up.",
        )
        self.wind_plot = Plot("Wind (simulated)", "Time (s)", "Wind (m/s)")
        self.speed_plot = Plot("Generator speed (simulated)", "Time (s)", "Speed (rpm)")
        self.message = placeholder(
            "A dynamic model of a 2 MW turbine's drivetrain, for trying indicators before a "
            "bearing fails.\nChoose the wind and a defect size, and press Run."
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(self.message)
        below = row(self.wind_plot, self.speed_plot)
        self._pages.addWidget(holding(column((self.loads, 3), (below, 2))))
        fields = {"Wind": self.wind, "Gusts": self.gusts, "Defect": self.defect}
        bar = row(spacing=12)
        for name, field in (fields | {"Length": self.seconds}).items():
            bar.addLayout(row(label(name, "muted"), field, spacing=4))
        top = row(bar, self.run_button, None, self.open_button, self.save_button, spacing=12)
        self.setLayout(column(top, (self._pages, 1), spacing=4))
        self._offer(False)

    def show_message(self, text: str) -> None:
        self.message.setText(text)
        self._pages.setCurrentIndex(0)
        self._offer(False)

    def show_run(self, capture: Capture) -> None:
        truth = capture.about.truth
        for plot in (self.loads, self.wind_plot, self.speed_plot):
            plot.clear()
        top_kn = 0.0
        for name, colour in zip(LOADS, theme.SERIES, strict=False):
            load_kn, rate_hz = capture.channel(name).read(), capture.channel(name).rate_hz
            self.loads.trace(load_kn, 0.0, 1 / rate_hz, colour, name=name.removesuffix(" load"))
            top_kn = max(top_kn, float(load_kn.max()))
        self.loads.set_home((0.0, _SHOWN_S), (0.0, 1.08 * top_kn))
        told = f"{truth['element_load_kn']:.0f} kN on the lowest element"
        if truth["defect"] in DEFECTS:
            told += f"; it loses {truth['load_loss']:.0%} in {truth['defect']}"
        self.loads.readout.setText(told)
        wind, encoder = capture.channel(WIND), capture.channel(HIGH_ENCODER)
        self.wind_plot.trace(wind.read(), 0.0, 1 / wind.rate_hz)
        turned_s = np.cumsum(encoder.read())[:: encoder.info.pulses_per_rev]
        self.speed_plot.curve(turned_s[1:], 60 / np.diff(turned_s))
        self.speed_plot.readout.setText(f"mean {truth['generator_rpm']:.0f} rpm")
        self.wind_plot.fit()
        self.speed_plot.fit()
        self._pages.setCurrentIndex(1)
        self._offer(True)

    def _offer(self, result: bool) -> None:
        self.open_button.setEnabled(result)
        self.save_button.setEnabled(result)
