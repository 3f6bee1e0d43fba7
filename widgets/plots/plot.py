"""The plot that every view draws on: titled, themed, and exportable."""

import html
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QGuiApplication, QPen
from PySide6.QtWidgets import QFrame, QMenu, QToolButton, QWidget

from analysis.arrays import Floats
from widgets import theme
from widgets.parts import ShortLabel, column, row, tip, tool
from widgets.plots.axis import LeftAxis
from widgets.plots.contents import DATA_ITEMS, table_of
from widgets.plots.exporting import Drawing, add_export_actions
from widgets.plots.legend import Legend
from widgets.plots.trace import Trace

_HOW = "Drag to pan, scroll to zoom, scroll on an axis to zoom that alone; double-click to fit."


def with_unit(quantity: str, unit: str) -> str:
    """An axis label; it says so where the file gave no unit."""
    return f"{quantity} ({unit or 'no unit'})"


def pen(role: str, width: float = 1, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return pg.mkPen(theme.colour(role), width=width, style=style)


def _hairline() -> float:
    """A pen's width counts the screen's own pixels, which are tiny at 200 % and on paper."""
    return (
        2 if theme.printing() else max(round(QGuiApplication.primaryScreen().devicePixelRatio()), 1)
    )


class Plot(QFrame):
    """A header and a pyqtgraph plot (`item`). Colours are the roles of `widgets.theme`.

    Each drawing method returns its pyqtgraph item, which follows the theme until `clear`.
    """

    def __init__(
        self,
        title: str,
        x_label: str = "",
        y_label: str = "",
        tooltip: str = "",
        *,
        dates: bool = False,
    ) -> None:
        super().__init__()
        self._painters: list[Callable[[], object]] = []
        self._theme, self._dates = "", dates
        self._colour_bar: Any = None
        self._home: tuple[Any, Any] = (None, None)
        self.title = ShortLabel(title, "heading")
        self.title.setToolTip(tip(f"{tooltip}\n\n{_HOW}".strip()))
        self.readout = ShortLabel("", "muted")
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        axes = {"left": LeftAxis()} | ({"bottom": pg.DateAxisItem()} if dates else {})
        self.canvas = pg.PlotWidget(enableMenu=False, axisItems=axes)
        self.item = self.canvas.getPlotItem()
        self.item.hideButtons()
        self.item.layout.setContentsMargins(0, 6, 10, 2)
        self.item.showGrid(x=True, y=True, alpha=0.12)
        self.legend = self.item.legend = Legend(self.item)
        for side in ("left", "bottom"):
            self.item.getAxis(side).enableAutoSIPrefix(False)
        self.item.getAxis("left").setWidth(64)
        self.header = row(self.title, (self.readout, 1), self._menu_button(), spacing=4)
        self.header.setContentsMargins(7, 2, 2, 2)
        self.setProperty("role", "panel")
        self.setLayout(column(self.header, (self.canvas, 1), margin=1, spacing=0))
        self.setMinimumSize(160, 90)
        self.x_label, self.y_label = x_label, y_label
        self.canvas.scene().sigMouseClicked.connect(self._clicked)
        self.canvas.scene().sigMouseMoved.connect(self._hovered)
        self._restyle()

    def add_tool(self, widget: QWidget) -> None:
        """Put a control in the header."""
        self.header.insertWidget(self.header.count() - 1, widget)

    def strip(self) -> None:
        """Keep only the drawing: no header, axes or mouse."""
        for widget in (self.title, self.readout, self.menu_button):
            widget.hide()
        self.header.setContentsMargins(0, 0, 0, 0)
        self.item.layout.setContentsMargins(2, 1, 2, 1)
        self.item.setMouseEnabled(x=False, y=False)
        self.item.showAxes(False)

    def set_labels(self, x: str | None = None, y: str | None = None) -> None:
        self.x_label = self.x_label if x is None else x
        self.y_label = self.y_label if y is None else y
        for side, text in (("bottom", self.x_label), ("left", self.y_label)):
            if (axis := self.item.getAxis(side)).isVisible():
                axis.setLabel(html.escape(text), color=theme.colour("muted").name())
                axis.resizeEvent()  # pyqtgraph centres a label only when its axis is resized

    def clear(self) -> None:
        """Remove all that was drawn."""
        self.item.clear()
        self._painters.clear()
        self.legend.arrange()

    def set_home(
        self, x: tuple[float, float] | None = None, y: tuple[float, float] | None = None
    ) -> None:
        """Show these ranges, now and at each `fit`. An axis given None follows the data."""
        self._home = (x, y)
        self.fit()

    def fit(self) -> None:
        self.item.enableAutoRange()
        if self._home != (None, None):
            self.item.setRange(xRange=self._home[0], yRange=self._home[1], padding=0)

    def curve(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = "blue",
        *,
        name: str | None = None,
        width: float = 1,
        dashed: bool = False,
    ) -> Any:
        """A line through up to a few thousand points; a NaN breaks it. `name` enters the legend."""
        short = np.size(x) < 1000
        if short and theme.printing():
            width *= 2  # pens count device pixels, and a picture has two to a point
        item = pg.PlotCurveItem(
            np.asarray(x, float),
            np.asarray(y, float),
            name=name and html.escape(name),
            connect="finite",
            antialias=short,
        )
        if np.size(x) < 1000:  # a thick line through more points is slow to draw
            width *= _hairline()
        return self.add(item, lambda: item.setPen(pen(colour, width, dashed)))

    def trace(
        self, values: Floats, start: float, step: float, colour: str = "blue", *, name: str = ""
    ) -> Trace:
        """Evenly spaced values, however many: value i lies at `start + i * step`."""
        item = Trace(html.escape(name) or None)
        item.set_values(values, start, step)
        self.add(item, lambda: item.setPen(pen(colour)))
        return item

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = "blue",
        *,
        name: str | None = None,
        symbol: str = "o",
        size: int = 7,
        hollow: bool = False,
    ) -> Any:
        """Markers; `symbol` is one of pyqtgraph's, such as "o", "t", "t1", "s", "d" or "x"."""
        x, y = np.asarray(x, float), np.asarray(y, float)
        item = pg.ScatterPlotItem(x, y, symbol=symbol, size=size, name=name and html.escape(name))

        def paint() -> None:
            item.setPen(pen(colour, 1.5 if hollow else 1))
            item.setBrush(theme.colour(colour, 0.0 if hollow else 0.85))

        return self.add(item, paint)

    def bars(
        self, x: ArrayLike, height: ArrayLike, width: float, colour: str = "blue", *, name: str = ""
    ) -> Any:
        x, height = np.asarray(x, float), np.asarray(height, float)
        item = pg.BarGraphItem(x=x, height=height, width=width, name=html.escape(name) or None)
        return self.add(
            item, lambda: item.setOpts(pen=pen(colour), brush=theme.colour(colour, 0.7))
        )

    def line(
        self,
        at: float,
        colour: str = "muted",
        *,
        text: str = "",
        horizontal: bool = False,
        dashed: bool = True,
        movable: bool = False,
        text_at: float = 0.92,
    ) -> Any:
        """A line across the plot, with `text` at the share `text_at` of its length."""
        item = pg.InfiniteLine(at, angle=0 if horizontal else 90, movable=movable)
        if text:
            literal = text.replace("{", "{{").replace("}", "}}")
            anchors = [(1, 1), (1, 0)] if horizontal else [(0, 0.5), (1, 0.5)]
            item.label = pg.InfLineLabel(item, literal, position=text_at, anchors=anchors)
        if movable:
            item.setCursor(
                Qt.CursorShape.SizeVerCursor if horizontal else Qt.CursorShape.SizeHorCursor
            )

        def paint() -> None:
            item.setPen(pen(colour, (2 if movable else 1) * _hairline(), dashed))
            item.setHoverPen(pen(colour, 4))
            if text:
                item.label.setColor(theme.colour(colour))
                item.label.fill = pg.mkBrush(theme.colour("plot", 0.8))

        return self.add(item, paint, bounds=False)

    def band(
        self, start: float, stop: float, colour: str = "accent", *, movable: bool = False
    ) -> Any:
        """A shaded range of x."""
        item = pg.LinearRegionItem((start, stop), movable=movable)

        def paint() -> None:
            item.setBrush(theme.colour(colour, 0.16))
            item.setHoverBrush(theme.colour(colour, 0.26))
            for edge in item.lines:
                edge.setPen(pen(colour, 2) if movable else pg.mkPen(None))
                edge.setHoverPen(pen(colour, 4))

        item.setZValue(10 if movable else -10)
        return self.add(item, paint, bounds=False)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = "text",
        anchor: tuple[float, float] = (0.5, 1),
    ) -> Any:
        item = pg.TextItem(text, anchor=anchor)
        item.setPos(x, y)
        return self.add(item, lambda: item.setColor(theme.colour(colour)), bounds=False)

    def image(
        self,
        values: Floats,
        x: tuple[float, float],
        y: tuple[float, float],
        *,
        levels: tuple[float, float],
        value_label: str,
        colour_map: str = "viridis",
    ) -> Any:
        """`values`, shaped (x, y), over the ranges `x` and `y`, with a colour bar."""
        item = pg.ImageItem(values, levels=levels, axisOrder="col-major")
        item.setObjectName(value_label)
        item.setRect(QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0]))
        item.setZValue(-20)
        if self._colour_bar is None:
            self._colour_bar = pg.ColorBarItem(interactive=False, width=10, colorMapMenu=False)
            self._colour_bar.setImageItem([], insert_in=self.item)
            self._colour_bar.axis.setWidth(52)
            self._colour_bar.axis.enableAutoSIPrefix(False)
            self.item.showGrid(x=False, y=False)
        bar = self._colour_bar
        bar.setColorMap(pg.colormap.get(colour_map))
        bar.setImageItem(item)
        bar.setLevels(levels)
        self.set_home(x, y)

        def paint() -> None:
            bar.axis.setTextPen(pen("muted"))
            bar.axis.setLabel(html.escape(value_label), color=theme.colour("muted").name())

        return self.add(item, paint)

    def add(self, item: Any, paint: Callable[[], object], *, bounds: bool = True) -> Any:
        """Add any pyqtgraph item. `paint` colours it, now and whenever the theme changes."""
        paint()
        self._painters.append(paint)
        self.item.addItem(item, **({} if bounds else {"ignoreBounds": True}))
        self.legend.arrange()
        return item

    def is_empty(self) -> bool:
        return not any(isinstance(item, DATA_ITEMS) for item in self.item.items)

    def table(self) -> tuple[list[str], Iterator[Any]]:
        """The header and rows of what is drawn."""
        return table_of(self.item.items, self.x_label, self.y_label, dates=self._dates)

    def drawing(self) -> Drawing:
        remark = self.readout.text().strip()
        return Drawing(self.title.text(), remark, self.canvas.viewport(), self.table)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and self._theme not in ("", theme.current()):
            self._restyle()

    def _restyle(self) -> None:
        self._theme = theme.current()
        self.canvas.setBackground(theme.colour("plot"))
        for side in ("left", "bottom"):
            self.item.getAxis(side).setPen(pen("muted"))
            self.item.getAxis(side).setTextPen(pen("muted"))
        self.legend.setLabelTextColor(theme.colour("text"))
        for _, name in self.legend.items:
            name.setText(name.text)
        self.set_labels()
        for paint in self._painters:
            paint()

    def _menu_button(self) -> QToolButton:
        menu = QMenu(self)
        menu.addAction("Fit to data", self.fit)
        add_export_actions(menu, self.drawing)
        self.menu_button = tool("…", tooltip="Fit or export this plot")
        self.menu_button.setMenu(menu)
        self.menu_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return self.menu_button

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.fit()
        elif event.button() == Qt.MouseButton.RightButton and not event.isAccepted():
            self.menu_button.menu().popup(event.screenPos().toQPoint())

    def _hovered(self, where: QPointF) -> None:
        at = self.item.vb.mapSceneToView(where)
        lines = ((self.x_label, at.x()), (self.y_label, at.y()))
        self.canvas.setStatusTip("    ".join(f"{name}: {x:.5g}" for name, x in lines if name))
