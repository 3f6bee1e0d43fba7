"""The envelope spectrum with its noise floor and each fault's harmonics."""

import numpy as np

from analysis.bearing import FAULT_NAMES
from analysis.envelope import Diagnosis
from analysis.envelope.wording import ORDER_NAMES
from widgets.plots.spectrum import SpectrumPlot
from widgets.theme import FAULT_ROLES

_HARMONICS = 8
_SHOWN_HARMONICS = 5.4
_SYMBOLS = {"outer": "t", "inner": "d", "element": "o", "cage": "s"}
_TOOLTIP = (
    "How strongly the vibration in one band swells and fades at each rate. A spall shows as a row "
    "of lines at its rate and the multiples, well over the noise floor.\n"
    "BPFO and BPFI: elements passing one spot of the outer or inner race. 2×BSF: one spot of an "
    "element meeting both races. FTF: one turn of the cage.\n"
    "Depth is a line's share of the band's power."
)


class EnvelopePlot(SpectrumPlot):
    """Over frequency, or over orders where the angle was measured."""

    def __init__(self) -> None:
        super().__init__("Envelope spectrum", _TOOLTIP)
        self.legend.setColumnCount(6)
        self._marks: list[tuple[object, np.ndarray]] = []
        self.db.toggled.connect(lambda _: self._place_marks())

    def show_diagnosis(self, result: Diagnosis) -> None:
        spectrum, travel = result.spectrum, result.travel
        assert spectrum is not None and travel is not None
        scale = 1.0 if travel.course else travel.rpm / 60
        x = spectrum.orders * scale
        reference = "cage" if result.verdict == "cage" else "inner"
        harmonics = 2 * _SHOWN_HARMONICS if reference == "cage" else _SHOWN_HARMONICS
        self.title.setText(f"Envelope spectrum, {spectrum.band}")
        self.set_spectrum(
            x[1:],
            100 * spectrum.depth[1:],
            unit="%",
            quantity="Depth",
            x_quantity="Order" if travel.course else "Frequency",
            x_unit="per rev" if travel.course else "Hz",
            shown=(0.0, harmonics * result.orders.by_fault()[reference] * scale),
        )
        self.overlay(100 * spectrum.floor[1:], "orange", name="Noise floor")
        self._marks = []
        for fault, line in result.lines.items():
            named = fault == result.verdict
            count = 1 if fault == "cage" and not named else _HARMONICS
            places = line.order * scale * np.arange(1, count + 1)
            points = self.points(
                places,
                places * 0,
                FAULT_ROLES[fault],
                name=f"{FAULT_NAMES[fault].split()[-1 if fault == 'element' else 0].capitalize()}"
                f" ({ORDER_NAMES[fault]})",
                symbol=_SYMBOLS[fault],
                size=11 if named else 7,
                hollow=not named,
            )
            self._marks.append((points, places))
            for number, place in enumerate(places if named else (), 1):
                self.line(place, FAULT_ROLES[fault], text=f"{number}×", text_at=0.86).setZValue(-5)
        self._place_marks()

    def _place_marks(self) -> None:
        """Each mark sits on the curve, in whichever scale that is drawn."""
        for points, places in self._marks:
            points.setData(places, np.interp(places, *self._traces[0][0].all_data()))
