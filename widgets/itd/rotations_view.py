"""A signal's rotations and their spectra; with a classifier, its nearest examples too."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTabWidget

from analysis.itd.features import WINDOW
from analysis.itd.rotations import Rotations, in_hertz
from analysis.waveform.spectra import decibels
from widgets.itd.centres import CentresPlot
from widgets.parts import TextTable, row, tip
from widgets.plots.lanes import Lane, LanesPlot
from widgets.plots.plot import Plot
from widgets.theme import SERIES
from widgets.view import Origin, ResultView

_NEAREST_COLUMNS = {
    "File": "The trained files that this capture is most like, nearest first.",
    "Apart": "How much the features differ. Up to 2.5 dB is the same kind of signal.",
    "Likeness": "How well the resonances agree, up to 1. Below 0.25 suggests another machine.",
    "Votes": "How many of this capture's windows found their nearest neighbour in the file.",
}


class RotationsView(ResultView):
    def __init__(self) -> None:
        super().__init__()
        self.rotations = LanesPlot(
            "Rotations",
            "Time (s)",
            "Share of own peak",
            "Intrinsic time-scale decomposition peels off the fastest oscillation, c1, "
            "then the next. With the baseline that is left, they sum to the signal.",
        )
        self.spectra = Plot(
            "Spectra",
            "Frequency (Hz)",
            tooltip="Each rotation's spectrum. The dashed line is its frequency centre: the mean "
            "frequency, weighted by power.",
        )
        self.centres, self.nearest = CentresPlot(), TextTable(list(_NEAREST_COLUMNS))
        for number, text in enumerate(_NEAREST_COLUMNS.values()):
            if header := self.nearest.horizontalHeaderItem(number):
                header.setToolTip(tip(text))
        self.nearest.setTextElideMode(Qt.TextElideMode.ElideLeft)
        header_view = self.nearest.horizontalHeader()
        header_view.setStretchLastSection(False)
        header_view.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._labelling = QTabWidget()
        self._labelling.addTab(self.nearest, "Nearest examples")
        self._labelling.addTab(self.centres, "Among the examples")
        self.setLayout(row((self.rotations, 1), (self.spectra, 1), (self._labelling, 1)))

    def show_result(self, result: Rotations, origin: Origin) -> None:
        self._draw_rotations(result, origin)
        self._draw_spectra(result, origin.unit)
        self._labelling.setVisible(result.prediction is not None)
        if result.model is None or result.prediction is None:
            self.centres.clear()
            return
        self.centres.show_model(result.model, result.prediction.centres_hz)
        self.nearest.set_rows(
            [
                (each.name, f"{each.distance_db:.1f} dB", f"{each.likeness:.2f}", f"{each.windows}")
                for each in result.prediction.neighbours
            ]
        )

    def _draw_rotations(self, result: Rotations, origin: Origin) -> None:
        parts, step_s = result.parts, 1 / result.rate_hz
        parts = parts - parts.mean(axis=1, keepdims=True)
        names = [f"c{number}" for number in range(1, len(parts))] + ["rest"]
        colours = [*SERIES[: len(parts) - 1], "grey"]
        lanes = []
        for name, part, colour in zip(names, parts, colours, strict=True):
            peak = np.abs(part).max()
            note = f"±{peak:.2g} {origin.unit}".strip()
            lanes.append(Lane(name, part / (peak or 1), origin.start_s, step_s, colour, note))
        stop_s = origin.start_s + parts.shape[1] * step_s
        self.rotations.show_lanes(lanes, (origin.start_s, stop_s), 2.1)
        # One window shows the oscillations; a double-click shows all.
        window_s = min(WINDOW, parts.shape[1]) * step_s
        self.rotations.item.setXRange(origin.start_s, origin.start_s + window_s, padding=0)

    def _draw_spectra(self, result: Rotations, unit: str) -> None:
        plot = self.spectra
        plot.clear()
        levels_db = decibels(np.array([spectrum.amplitude for spectrum in result.spectra]))
        for i, spectrum in enumerate(result.spectra):
            name = f"c{i + 1}: {in_hertz(result.centres_hz[i])} Hz, {result.shares[i]:.0%}"
            plot.curve(spectrum.frequency_hz, levels_db[i], SERIES[i], name=name)
            plot.line(result.centres_hz[i], SERIES[i], text=f"c{i + 1}", text_at=0.04 + 0.06 * i)
        plot.readout.setText("centre, share of power")
        plot.set_labels(y=f"Amplitude (dB re 1 {unit or 'unit'})")
        top = levels_db.max()
        plot.set_home((0, result.rate_hz / 2), (max(levels_db.min(), top - 70), top + 3))
