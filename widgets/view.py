"""What the view of an analysis offers to the window and to reports."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QWidget

from widgets.plots.plot import Plot


@dataclass(frozen=True)
class Origin:
    """Where a result came from: the capture's time at its time zero, the channel and its unit."""

    start_s: float = 0.0
    channel: str = ""
    unit: str = ""


class ResultView(QWidget):
    """Draws one kind of result. It is made with no arguments."""

    def show_result(self, result: Any, origin: Origin) -> None:
        """Replace what is drawn."""
        raise NotImplementedError

    def report_plots(self) -> list[Plot]:
        """The plots worth a place in a report, drawn and in order."""
        return [plot for plot in self.findChildren(Plot) if not plot.is_empty()]
