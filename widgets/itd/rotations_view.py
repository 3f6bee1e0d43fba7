"""A signal's rotations and their spectra; with a classifier, its nearest examples too."""

import numpy as np

from analysis.itd.rotations import Rotations, in_hertz
from analysis.waveform.spectra import decibels
from widgets.itd.centres import CentresPlot
from widgets.parts import TextTable, column, holding, row, tip
from widgets.plots.lanes import Lane, LanesPlot
from widgets.plots.plot import Plot, with_unit
from widgets.theme import SERIES
from widgets.view import Origin, ResultView

_NEAREST_COLUMNS = {
    "Nearest example": "The trained files that this capture is most like, nearest first.",
    "Apart": "How much the features differ. Up to 2 dB is the same kind of signal.",
    "Likeness": "How well the resonances agree, up to 1. Below 0.32 suggests another machine.",
    "Votes": "How many of this capture's windows found their nearest neighbour in the file.",
}


class RotationsView(ResultView):
    def __init__(self) -> None:
        super().__init__()
        self.rotations = LanesPlot(
            "Rotations",
            "Time (s)",
            tooltip="Intrinsic time-scale decomposition peels off the fastest oscillation, c1, "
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
        self.nearest.setFixedHeight(4 * self.nearest.verticalHeader().defaultSectionSize() + 6)
        self._labelling = holding(column((self.centres, 1), self.nearest))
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
        height = float(f"{2.2 * np.abs(parts).max():.2g}")
        lanes = [
            Lane(f"c{i + 1}", part, origin.start_s, step_s, SERIES[i])
            for i, part in enumerate(parts[:-1])
        ]
        lanes.append(Lane("rest", parts[-1], origin.start_s, step_s, "grey"))
        stop_s = origin.start_s + parts.shape[1] * step_s
        self.rotations.show_lanes(lanes, (origin.start_s, stop_s), height)
        self.rotations.set_labels(y=with_unit(f"Lanes {height:g} apart", origin.unit))

    def _draw_spectra(self, result: Rotations, unit: str) -> None:
        plot = self.spectra
        plot.clear()
        levels_db = decibels(np.array([spectrum.amplitude for spectrum in result.spectra]))
        for i, spectrum in enumerate(result.spectra):
            name = f"c{i + 1}: {in_hertz(result.centres_hz[i])} Hz, {result.shares[i]:.0%}"
            plot.curve(spectrum.frequency_hz, levels_db[i], SERIES[i], name=name)
            plot.line(result.centres_hz[i], SERIES[i], text=f"c{i + 1}", text_at=0.04 + 0.06 * i)
        plot.legend.setColumnCount(2)
        plot.readout.setText("centre, share of power")
        plot.set_labels(y=f"Amplitude (dB re 1 {unit or 'unit'})")
        top = levels_db.max()
        plot.set_home((0, result.rate_hz / 2), (max(levels_db.min(), top - 70), top + 15))
