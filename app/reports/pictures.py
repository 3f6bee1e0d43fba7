"""Draws a report's plots with the window's own views. GUI thread only."""

from collections.abc import Iterator
from dataclasses import replace
from pkgutil import resolve_name

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from analysis.finding import State
from app.analyses.table import ANALYSES
from app.gui.page import draw
from app.reports.content import Content, Picture
from widgets import theme
from widgets.history.trend_plot import TrendPlot
from widgets.plots.picture import png_of
from widgets.plots.plot import Plot, with_unit

_SIZE = (860, 276)


def draw_pictures(content: Content) -> Iterator[Picture]:
    """Each plot is drawn when it is asked for, so that a window can breathe in between."""
    note = "Simulated data" if content.inspection.capture.about.simulated else ""
    owner = QWidget()
    plots = _plots(content, owner)
    while True:
        with theme.on_paper():
            if (found := next(plots, None)) is None:
                break
            picture = _picture(*found, owner, note)
        yield picture
    owner.deleteLater()


def _picture(subject: str, plot: Plot, owner: QWidget, note: str) -> Picture:
    # Out of its tab or splitter, a plot takes the size that the page needs.
    plot.setParent(owner, Qt.WindowType.Window)
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.setFixedSize(*_SIZE)
    plot.show()
    plot.grab()  # ranges and axes settle during a first painting
    drawing = plot.drawing()
    if not drawing.title.startswith(subject):
        drawing = replace(drawing, title=f"{subject} · {drawing.title}")
    png = png_of(drawing, note=note)
    plot.hide()
    return drawing.title, png


def _plots(content: Content, owner: QWidget) -> Iterator[tuple[str, Plot]]:
    """Each plot, after the title of the analysis that it belongs to, if any."""
    urgent = [each for each in content.trends[1:] if each.finding.state is State.FAULT]
    for trend in content.trends[:1] + urgent:
        history = TrendPlot()
        history.show_trend(trend)
        yield "", history
    if content.waveform:
        channel, sketch = content.waveform
        plot = Plot(f"Waveform: {channel.name}", "Time (s)", with_unit("Signal", channel.info.unit))
        plot.trace(sketch.values, sketch.start_s, sketch.step_s)
        yield "", plot
    outcomes = content.inspection.outcomes
    for key in sorted(outcomes, key=lambda key: outcomes[key].finding.state.rank):
        if outcomes[key].result is not None:
            view = resolve_name(ANALYSES[key].view)()
            view.setParent(owner)
            draw(view, outcomes[key])
            yield from ((ANALYSES[key].title, plot) for plot in view.report_plots())
