"""Draws a report's plots with the window's own views. GUI thread only."""

from collections.abc import Iterator
from pkgutil import resolve_name

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app.analyses.table import ANALYSES
from app.gui.page import draw
from app.reports.content import Content
from widgets import theme
from widgets.history.trend_plot import TrendPlot
from widgets.plots.picture import png_of
from widgets.plots.plot import Plot, with_unit

_SIZE = (860, 276)


def draw_pictures(content: Content) -> list[tuple[str, bytes]]:
    """The title and PNG of each plot."""
    note = "Simulated data" if content.inspection.capture.about.simulated else ""
    pictures = []
    owner = QWidget()
    with theme.on_paper():
        for plot in _plots(content, owner):
            # Out of its tab or splitter, a plot takes the size that the page needs.
            plot.setParent(owner, Qt.WindowType.Window)
            plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
            plot.setFixedSize(*_SIZE)
            plot.show()
            plot.grab()  # ranges and axes settle during a first painting
            pictures.append((plot.title.text(), png_of(plot.drawing(), note=note)))
            plot.hide()
    owner.deleteLater()
    return pictures


def _plots(content: Content, owner: QWidget) -> Iterator[Plot]:
    for trend in content.trends:
        history = TrendPlot()
        history.show_trend(trend)
        yield history
    if content.waveform:
        channel, sketch = content.waveform
        plot = Plot(f"Waveform: {channel.name}", "Time (s)", with_unit("Signal", channel.info.unit))
        plot.trace(sketch.values, sketch.start_s, sketch.step_s)
        yield plot
    outcomes = content.inspection.outcomes
    for key in sorted(outcomes, key=lambda key: outcomes[key].finding.state.rank):
        if outcomes[key].result is not None:
            view = resolve_name(ANALYSES[key].view)()
            view.setParent(owner)
            draw(view, outcomes[key])
            yield from view.report_plots()
