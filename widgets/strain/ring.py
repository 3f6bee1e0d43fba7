"""The ring itself, coloured by stress, with the places to inspect marked."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from analysis.arrays import Floats
from analysis.strain import RingAssessment
from widgets import theme
from widgets.parts import tip
from widgets.plots.plot import Plot, pen
from widgets.strain.marks import groups

_INNER, _MARKS, _NUMBERS = 0.74, 0.64, 1.13  # radii; the outer one is 1
_MOST_NUMBERS = 18
_KEY_STEPS, _KEY_WIDTH = 9, 0.72


def _at(angles_deg: Floats, radius: float) -> tuple[Floats, Floats]:
    """Zero is at the top, and angles run clockwise."""
    angle = np.radians(angles_deg)
    return radius * np.sin(angle), radius * np.cos(angle)


def _stress_colour(share: float) -> QColor:
    if np.isnan(share):
        return theme.colour("plot")
    return theme.colour("orange" if share > 0 else "blue", 0.06 + 0.94 * min(abs(share), 1.0))


def _wedge(start_deg: float, stop_deg: float) -> QPainterPath:
    outer, inner = (QRectF(-r, -r, 2 * r, 2 * r) for r in (1.0, _INNER))
    path = QPainterPath()
    path.arcMoveTo(outer, start_deg - 90)
    path.arcTo(outer, start_deg - 90, stop_deg - start_deg)
    path.arcTo(inner, stop_deg - 90, start_deg - stop_deg)
    path.closeSubpath()
    return path


class RingPlot(Plot):
    def __init__(self) -> None:
        super().__init__(
            "Where to look",
            tooltip="Each segment is coloured by its gauge's stress. 0° is at the top and angles "
            "run clockwise. A triangle marks a crack and a cross a suspect gauge. Point at a "
            "segment for its stress.",
        )
        self.item.showAxes(False)
        self.item.showGrid(x=False, y=False)
        self.item.setAspectLocked()
        self.set_labels("Across (ring radii)", "Up (ring radii)")
        self.set_home((-1.25, 1.25), (-1.25, 1.25))

    def show_ring(self, result: RingAssessment, stress_mpa: Floats, scale_mpa: float) -> None:
        """Draw one stress per gauge, at full colour from `scale_mpa` either way."""
        self.clear()
        ordinary, suspect, cracked = groups(result)
        angles = result.angles_deg % 360
        order = np.argsort(angles)
        around = np.concatenate([angles[order[-1:]] - 360, angles[order], angles[order[:1]] + 360])
        edges = (around[:-1] + around[1:]) / 2
        for row, start, stop in zip(order, edges[:-1], edges[1:], strict=True):
            stress = np.nan if row in suspect.rows else stress_mpa[row]
            item = self._shape(_wedge(start, stop), stress / scale_mpa, row in cracked.rows)
            reading = "not believed" if np.isnan(stress) else f"{stress:.1f} MPa"
            item.setToolTip(tip(f"Gauge {row + 1} at {angles[row]:g}°: {reading}"))
        self.points(*_at(angles[ordinary.rows], (1 + _INNER) / 2), "muted", size=2)
        for group, radius in ((suspect, (1 + _INNER) / 2), (cracked, _MARKS)):
            where = _at(angles[group.rows], radius)
            self.points(*where, group.colour, symbol=group.symbol, size=group.size)
        self._number(angles, [*suspect.rows, *cracked.rows], set(cracked.rows))
        self._key(result, scale_mpa)

    def _shape(self, path: QPainterPath, share: float, bold: bool = False) -> QGraphicsPathItem:
        item = QGraphicsPathItem(path)
        item.setZValue(-1 if bold else -2)

        def paint() -> None:
            item.setBrush(pg.mkBrush(_stress_colour(share)))
            item.setPen(pen("text", 2.5) if bold else pen("border"))

        self.add(item, paint, bounds=False)
        return item

    def _number(self, angles: Floats, marked: list[int], cracked: set[int]) -> None:
        """Every marked gauge gets its number, and as many others as there is room for."""
        shown = list(marked)
        for row in range(0, angles.size, -(-angles.size // _MOST_NUMBERS)):
            if (np.abs((angles[shown] - angles[row] + 180) % 360 - 180) > 11).all():
                shown.append(row)
        for row, x, y in zip(shown, *_at(angles[shown], _NUMBERS), strict=True):
            colour = "red" if row in cracked else "purple" if row in marked else "muted"
            self.text(x, y, str(row + 1), colour, (0.5, 0.5))

    def _key(self, result: RingAssessment, scale_mpa: float) -> None:
        step = _KEY_WIDTH / _KEY_STEPS
        for i, share in enumerate(np.linspace(-1, 1, _KEY_STEPS)):
            path = QPainterPath()
            path.addRect(i * step - _KEY_WIDTH / 2, -0.14, step, 0.08)
            self._shape(path, share)
        for side, text in ((-1, f"−{scale_mpa:.3g}"), (1, f"+{scale_mpa:.3g}")):
            self.text(0.4 * side * _KEY_WIDTH, -0.14, text, "muted", (0.5, 0))
        self.text(0, -0.32, "MPa", "muted", (0.5, 0))
        if len(result.cracks) == 1:
            (crack,) = result.cracks
            self.text(0, 0.2, f"Crack at {crack.segment}", "red")
            self.text(0, 0.0, crack.severity, "red")
        elif result.cracks:
            self.text(0, 0.02, f"{len(result.cracks)} cracks", "red")
        else:
            self.text(0, 0.02, "No crack" if result.verdict == "sound" else "Undecided")
