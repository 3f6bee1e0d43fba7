"""A plot of one pass, with entry and impact marks that can be dragged."""

from typing import Any

from PySide6.QtCore import Signal

from widgets.plots.plot import Plot

ENTRY_ROLE, IMPACT_ROLE, FLOOR_ROLE = "green", "red", "purple"


def impact_name(floor_impact: bool) -> str:
    """What the mark that ends the measured time is called."""
    return "Exit" if floor_impact else "Impact"


class MarkedPlot(Plot):
    """Time is in milliseconds. `marks` holds the lines by name: "entry" and "impact"."""

    moved = Signal(str, float)  # the mark, and by how many seconds

    def __init__(self, title: str, x_label: str, y_label: str, tooltip: str) -> None:
        super().__init__(title, x_label, y_label, tooltip)
        self.marks: dict[str, Any] = {}

    def clear(self) -> None:
        super().clear()
        self.marks.clear()
        self.readout.clear()

    def draw_marks(self, entry_ms: float, impact_ms: float, floor_ms: float | None) -> None:
        if floor_ms is not None:
            self.line(floor_ms, FLOOR_ROLE, text="Floor", text_at=0.16)
        self._mark("entry", entry_ms, ENTRY_ROLE, "Entry")
        self._mark("impact", impact_ms, IMPACT_ROLE, impact_name(floor_ms is not None))

    def _mark(self, name: str, at_ms: float, role: str, text: str) -> None:
        line = self.line(at_ms, role, text=text, dashed=False, movable=True, text_at=0.07)
        line.sigPositionChangeFinished.connect(
            lambda: self.moved.emit(name, (line.value() - at_ms) / 1000)
        )
        self.marks[name] = line
