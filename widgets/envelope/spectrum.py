"""The envelope spectrum with its noise floor and each fault's harmonics."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from analysis.arrays import Floats
from analysis.envelope import Diagnosis
from analysis.envelope.wording import ORDER_NAMES
from widgets.plots.spectrum import SpectrumPlot
from widgets.plots.trace import Trace
from widgets.theme import FAULT_ROLES

_HARMONICS = 8
_LABELLED = 5
_SHOWN_HARMONICS = 5.4
_SYMBOLS = {"outer": "t", "inner": "d", "element": "o", "cage": "s"}
_TOOLTIP = (
    "How strongly the vibration in one band swells and fades at each rate. A spall shows as a row "
    "of lines at its rate and the multiples, well over the noise floor.\n"
    "Outer (BPFO) and inner (BPFI): elements passing one spot of that race. Element (2×BSF): one "
    "spot of an element meeting both races. Cage (FTF): one turn of the cage.\n"
    "Depth is a line's share of the band's power."
)


class _Headroom(pg.GraphicsObject):
    """Draws nothing, but makes the y axis leave room for the labels and keep noise looking low."""

    def __init__(self, curve: Trace, floor: Trace, db: Callable[[], bool]) -> None:
        super().__init__()
        self._curve, self._floor, self._db = curve, floor, db

    def dataBounds(self, ax: int, frac: float = 1.0, orthoRange: object = None) -> object:
        curve, floor = self._curve.getData()[1], self._floor.getData()[1]
        if ax == 0 or not curve.size or not floor.size:
            return None
        noise, low = float(np.median(floor)), float(curve.min())
        top = max(float(curve.max()), noise + 13 if self._db() else 4.5 * noise)
        return low, top + 0.12 * (top - low)

    def boundingRect(self) -> QRectF:
        return QRectF()

    def paint(self, *_: object) -> None:
        pass


class EnvelopePlot(SpectrumPlot):
    """Over frequency, or over orders where the angle was measured."""

    def __init__(self) -> None:
        super().__init__("Envelope spectrum", _TOOLTIP)
        self._marks: list[tuple[Any, Floats]] = []
        self.db.toggled.connect(lambda _: self._place_marks())

    def show_diagnosis(self, result: Diagnosis) -> None:
        spectrum, travel = result.spectrum, result.travel
        assert spectrum is not None and travel is not None
        scale = 1.0 if travel.course else travel.rpm / 60
        widest = 2 * result.orders.ftf if result.verdict == "cage" else result.orders.bpfi
        self.title.setText(f"Envelope spectrum, {spectrum.band}")
        self.set_spectrum(
            spectrum.orders[1:] * scale,
            100 * spectrum.depth[1:],
            unit="%",
            quantity="Depth",
            x_quantity="Order" if travel.course else "Frequency",
            x_unit="per rev" if travel.course else "Hz",
            shown=(0.0, _SHOWN_HARMONICS * widest * scale),
        )
        self.overlay(100 * spectrum.floor[1:], "orange", name="Noise floor")
        (curve, _), (floor, _) = self._traces
        self.add(_Headroom(curve, floor, self.db.isChecked), lambda: None)
        for fault, line in result.lines.items():
            self._mark(fault, line.order * scale, named=fault == result.verdict)
        self._place_marks()

    def _mark(self, fault: str, spacing: float, *, named: bool) -> None:
        places = spacing * np.arange(1.0, 2 if fault == "cage" and not named else _HARMONICS + 1)
        colour, size = FAULT_ROLES[fault], 11 if named else 8
        points = self.points(
            [], [], colour, name=fault.title(), symbol=_SYMBOLS[fault], size=size, hollow=not named
        )
        self._marks.append((points, places))
        for number, place in enumerate(places[:_LABELLED] if named else (), 1):
            text = ORDER_NAMES[fault] if number == 1 else f"{number}×"
            self.line(place, colour, text=text, text_at=0.96).setZValue(-5)

    def _place_marks(self) -> None:
        """Each mark sits on the tallest point near its place, in whichever scale is drawn."""
        for points, places in self._marks:
            x, y = self._traces[0][0].all_data()
            near = np.searchsorted(x, places)[:, None] + np.arange(-2, 2)
            points.setData(places, y[near.clip(0, y.size - 1)].max(axis=1))

    def clear(self) -> None:
        super().clear()
        self._marks = []
