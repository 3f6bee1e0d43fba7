"""The kurtogram, with the band that the verdict rests on."""

import numpy as np

from analysis.envelope import Kurtogram
from analysis.envelope.bands import Band
from widgets.plots.plot import Plot

_TOOLTIP = (
    "How impulsive each band is. Each row splits the frequency range into narrower bands than the "
    "row below; 0 is random noise, and bright bands hold impacts.\n"
    "The frame marks the band of the envelope spectrum. Only the method 'kurtogram' always takes "
    "the brightest, because a single knock is enough to light a band."
)


class KurtogramPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Kurtogram", "Frequency (Hz)", "Bandwidth (Hz)", _TOOLTIP)

    def show_kurtogram(self, kurtogram: Kurtogram, band: Band) -> None:
        self.clear()
        rows, top_hz = kurtogram.rows, kurtogram.top_hz
        columns = int(np.lcm.reduce([row.size for row in rows]))
        values = np.array([row.repeat(columns // row.size) for row in rows]).T
        self.image(
            values,
            (0.0, top_hz),
            (-0.5, len(rows) - 0.5),
            levels=(0.0, max(float(values.max()), 1.0)),
            value_label="Kurtosis (0 for noise)",
        )
        halves = [(i, row.size) for i, row in enumerate(rows) if row.size % 3]
        self.item.getAxis("left").setTicks([[(i, f"{top_hz / n:.0f}") for i, n in halves]])
        row = int(np.abs(kurtogram.levels - np.log2(top_hz / band.width_hz)).argmin())
        x = [band.low_hz, band.high_hz, band.high_hz, band.low_hz, band.low_hz]
        self.curve(x, row + np.array([-0.5, -0.5, 0.5, 0.5, -0.5]), "red", width=3)
        self.readout.setText(f"Framed: {band}")
