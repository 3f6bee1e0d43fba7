"""Raw, kurtogram, linear predictor, TCN and BATCN, one below the other."""

from dataclasses import replace

import numpy as np

from analysis.comparison import TITLES, Comparison
from widgets.denoise.training import TrainingPlots
from widgets.parts import row
from widgets.plots.lanes import Lane, LanesPlot
from widgets.plots.plot import Plot
from widgets.theme import FAULT_ROLES
from widgets.view import Origin, ResultView

_COLOURS = ("grey", "orange", "purple", "yellow", "blue")
_HARMONICS = 5


class ComparisonView(ResultView):
    def __init__(self) -> None:
        super().__init__()
        self.signals = LanesPlot(
            "What each method leaves",
            "Time (s)",
            "Share of own peak",
            "Raw: the signal. Kurtogram: its most impulsive band. The others remove what they can "
            "predict: a linear predictor, a network with a fixed patch length (TCN), and one whose "
            "patch length is searched for (BATCN).\n"
            "Kurtosis is 3 for noise and higher for impacts; single spikes are left out of it.",
        )
        self.spectra = LanesPlot(
            "Envelope spectra",
            tooltip="Each spectrum over its own noise floor, all to one scale and cut off at the "
            "lane's top. The text gives the method's verdict, and how far the first three lines "
            "of the marked fault stand over the noise.",
        )
        self.training = TrainingPlots()
        self.setLayout(row((self.signals, 7), (self.spectra, 7), (self.training, 6)))

    def show_result(self, result: Comparison, origin: Origin) -> None:
        lanes = [
            Lane(
                TITLES[key],
                each.signal / np.abs(each.signal).max(),
                origin.start_s,
                1 / each.rate_hz,
                colour,
                f"kurtosis {each.kurtosis:.1f}",
            )
            for (key, each), colour in zip(result.contenders.items(), _COLOURS, strict=True)
        ]
        stop_s = origin.start_s + lanes[0].values.size * lanes[0].step
        self.signals.show_lanes(lanes, (origin.start_s, stop_s), 2.9, zero_at=0.36)
        self._draw_spectra(result)
        self.training.show_training(result.batcn)

    def report_plots(self) -> list[Plot]:
        return [self.signals, self.spectra, self.training.loss, self.training.search]

    def _draw_spectra(self, result: Comparison) -> None:
        last = result.contenders["batcn"].diagnosis
        by_angle = last.travel is None or last.travel.course is not None
        scale = 1.0 if last.travel is None or by_angle else last.travel.rpm / 60
        top = (_HARMONICS + 0.5) * last.orders.by_fault()[result.fault or "inner"]
        lanes = []
        for (key, each), colour in zip(result.contenders.items(), _COLOURS, strict=True):
            spectrum = each.spectrum
            heights = (spectrum.depth / spectrum.floor)[spectrum.orders <= top]
            step = spectrum.step * scale
            lanes.append(Lane(TITLES[key], heights, 0.0, step, colour, result.outcome(key)))
        # A tone's line in the raw spectrum may tower over all else, so the tallest lane is cut.
        height = float(f"{1.7 * sorted(lane.values.max() for lane in lanes)[-2]:.2g}")
        lanes = [replace(lane, values=np.minimum(lane.values, 0.9 * height)) for lane in lanes]
        self.spectra.show_lanes(lanes, (0.0, top * scale), height, zero_at=0.2)
        self.spectra.set_labels(
            "Order (per rev)" if by_angle else "Frequency (Hz)", f"Lanes {height:g} apart (× noise)"
        )
        self.spectra.readout.setText(f"dashed: {result.fault}" if result.fault else "")
        if result.fault:
            for harmonic in range(1, _HARMONICS + 1):
                place = harmonic * last.lines[result.fault].order * scale
                line = self.spectra.line(place, FAULT_ROLES[result.fault])
                line.setZValue(-5)
                line.setOpacity(0.35)
