"""The spectrum of the chosen channel, several times a second."""

import math

import numpy as np

from analysis.waveform.spectra import Spectrum, decibels
from widgets.live.lanes import Lane
from widgets.plots.spectrum import SpectrumPlot


class LiveSpectrum(SpectrumPlot):
    """Changes only the curve, so that the axes hold still and a cursor can be dragged."""

    def __init__(self) -> None:
        super().__init__(
            "Spectrum",
            "The chosen channel at the right-hand edge of the scopes. Click a lane or a meter to "
            "choose another.",
            db=True,
        )
        self._channel = ""
        self._axis = Lane("", "", 0)
        self.setMinimumHeight(150)
        self.db.toggled.connect(lambda _: self._hold_axis())
        # The header is too narrow here for a cursor's readout.
        if layout := self.layout():
            layout.addWidget(self.readout)
        self.header.insertStretch(1, 1)
        self.readout.hide()
        self.cursor_choice.currentIndexChanged.connect(lambda i: self.readout.setVisible(i > 0))

    def show_spectrum(self, spectrum: Spectrum | None, channel: str, unit: str) -> None:
        if spectrum is None:
            self.clear()
            self._channel = ""
            self.title.setText(f"No spectrum: {channel}")
            self.set_labels(y="")
            return
        same = channel == self._channel and np.array_equal(spectrum.frequency_hz, self._x)
        if same and self._traces:
            trace, amplitude = self._traces[0][0], spectrum.amplitude
            self._traces[0] = trace, amplitude
            shown = decibels(amplitude) if self.db.isChecked() else amplitude
            trace.set_values(shown, 0.0, float(self._x[1]))
            if self.cursor_lines:
                self.cursor_lines.update()
        else:
            self._channel = channel
            self.title.setText(f"Spectrum: {channel}")
            self.set_spectrum(
                spectrum.frequency_hz, spectrum.amplitude, unit=unit, quantity="Level"
            )
        self._hold_axis()

    def _hold_axis(self) -> None:
        if not self._traces:
            return
        values = self._traces[0][0].all_data()[1][2:]  # the mean was taken out of the first lines
        most = float(values.max())
        depth_db = min(max(most - float(values.min()), 35), 100)
        least = most - depth_db if self.db.isChecked() else 0.0
        self._axis.fit(least, most)
        wanted = (self._axis.low if self.db.isChecked() else 0.0), self._axis.high
        if not all(map(math.isclose, wanted, self.item.viewRange()[1])):
            self.item.setYRange(*wanted, padding=0)
