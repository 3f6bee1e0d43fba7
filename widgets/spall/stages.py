"""The raw, coarse and fine signals, each with its kurtosis and its STFT."""

import math

from PySide6.QtWidgets import QWidget

from analysis.spall import Sizing
from widgets.parts import column, row
from widgets.plots.plot import Plot, with_unit
from widgets.plots.spectrum import StftPlot
from widgets.view import Origin

_KURTOSIS = "Kurtosis is 3 for noise, and rises as the impacts stand out."
_ABOUT = {
    "Raw": "The signal as recorded, less its mean.",
    "Coarse": "After the wavelet filter, which suppresses high-frequency noise.",
    "Fine": "Rebuilt from a dictionary of wave shapes that is learned from the signal.",
}


class Stages(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots = {
            name: (Plot(name, "Time (s)", tooltip=f"{about} {_KURTOSIS}"), StftPlot(f"{name} STFT"))
            for name, about in _ABOUT.items()
        }
        self.setLayout(row(*(column(*pair) for pair in self.plots.values())))

    def draw(self, sizing: Sizing, origin: Origin) -> None:
        stages = {stage.name: stage for stage in sizing.stages}
        for name, (wave, stft) in self.plots.items():
            for plot in (wave, stft):
                plot.clear()
                plot.setVisible(name in stages)
            if stage := stages.get(name):
                wave.set_labels(y=with_unit("Acceleration", origin.unit))
                wave.trace(stage.signal, origin.start_s, 1 / sizing.rate_hz)
                empty = math.isnan(stage.kurtosis)
                wave.readout.setText(
                    "Nothing is left" if empty else f"Kurtosis {stage.kurtosis:.4g}"
                )
                stft.set_stft(stage.stft, start_s=origin.start_s, unit=origin.unit)
