"""The ring itself, coloured by stress, with the places to inspect marked."""

from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem

from analysis.arrays import Floats
from analysis.strain import RingAssessment
from widgets import theme
from widgets.parts import tip
from widgets.plots.plot import Plot, pen
from widgets.strain.marks import groups, layout_of

_INNER, _MARKS, _NUMBERS = 0.74, 0.64, 1.13  # radii; the outer one is 1
_MOST_NUMBERS = 18
_SHARE = 0  # the key of a shape's stress among its item data
_KEY_STEPS, _KEY_WIDTH = 9, 0.72


def _at(angles_deg: Floats, radius: float) -> tuple[Floats, Floats]:
    """Zero is at the top, and angles run clockwise."""
    angle = np.radians(angles_deg)
    return radius * np.sin(angle), radius * np.cos(angle)


def _fill(item: QGraphicsPathItem, share: float) -> None:
    """Colour `item` by a stress from −1 to 1, which it keeps for a change of theme."""
    item.setData(_SHARE, float(share))
    if np.isnan(share):
        item.setBrush(theme.colour("plot"))
    else:
        strength = 0.06 + 0.94 * min(abs(share), 1.0)
        item.setBrush(theme.colour("orange" if share > 0 else "blue", strength))


def _caption(result: RingAssessment) -> tuple[str, ...]:
    if len(result.cracks) == 1:
        return f"Crack at {result.cracks[0].segment}", result.cracks[0].severity
    if result.cracks:
        return (f"{len(result.cracks)} cracks",)
    return ("No crack" if result.verdict == "sound" else "Undecided",)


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
        self._layout: object = None
        self._wedges: dict[int, QGraphicsPathItem] = {}
        self._scale_ends: list[Any] = []

    def show_ring(self, result: RingAssessment, stress_mpa: Floats, scale_mpa: float) -> None:
        """Draw one stress per gauge, at full colour from `scale_mpa` either way."""
        if self._layout != (layout := (layout_of(result), _caption(result))):
            self._layout = layout
            self._build(result)
        suspects = result.suspect_gauges
        for row, wedge in self._wedges.items():
            stress = np.nan if row + 1 in suspects else stress_mpa[row]
            _fill(wedge, stress / scale_mpa)
            reading = "not believed" if np.isnan(stress) else f"{stress:.1f} MPa"
            wedge.setToolTip(tip(f"Gauge {row + 1} at {result.angles_deg[row]:g}°: {reading}"))
        for sign, text in zip("−+", self._scale_ends, strict=True):
            text.setText(f"{sign}{scale_mpa:.3g}")

    def _build(self, result: RingAssessment) -> None:
        self.clear()
        ordinary, suspect, cracked = groups(result)
        angles = result.angles_deg % 360
        order = np.argsort(angles)
        around = np.concatenate([angles[order[-1:]] - 360, angles[order], angles[order[:1]] + 360])
        edges = (around[:-1] + around[1:]) / 2
        self._wedges = {
            row: self._shape(_wedge(start, stop), 0.0, row in cracked.rows)
            for row, start, stop in zip(order, edges[:-1], edges[1:], strict=True)
        }
        self.points(*_at(angles[ordinary.rows], (1 + _INNER) / 2), "muted", size=2)
        for group, radius in ((suspect, (1 + _INNER) / 2), (cracked, _MARKS)):
            where = _at(angles[group.rows], radius)
            self.points(*where, group.colour, symbol=group.symbol, size=group.size)
        self._number(angles, [*suspect.rows, *cracked.rows], set(cracked.rows))
        self._key()
        for y, line in zip((0.0, 0.2), reversed(_caption(result)), strict=False):
            self.text(0, y, line, "red" if result.cracks else "text")

    def _shape(self, path: QPainterPath, share: float, bold: bool = False) -> QGraphicsPathItem:
        item = QGraphicsPathItem(path)
        item.setZValue(-1 if bold else -2)
        item.setData(_SHARE, share)

        def paint() -> None:
            _fill(item, item.data(_SHARE))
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

    def _key(self) -> None:
        step = _KEY_WIDTH / _KEY_STEPS
        for i, share in enumerate(np.linspace(-1, 1, _KEY_STEPS)):
            path = QPainterPath()
            path.addRect(i * step - _KEY_WIDTH / 2, -0.14, step, 0.08)
            self._shape(path, share)
        self._scale_ends = [
            self.text(0.4 * side * _KEY_WIDTH, -0.14, "", "muted", (0.5, 0)) for side in (-1, 1)
        ]
        self.text(0, -0.32, "MPa", "muted", (0.5, 0))
