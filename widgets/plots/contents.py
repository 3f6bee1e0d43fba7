"""The numbers behind a plot, as the rows of a table."""

from collections.abc import Iterator
from datetime import datetime
from itertools import zip_longest
from typing import Any

import numpy as np
import pyqtgraph as pg

from widgets.plots.trace import Trace

DATA_ITEMS = (pg.PlotDataItem, pg.PlotCurveItem, pg.ScatterPlotItem, pg.BarGraphItem, pg.ImageItem)


def _columns(item: Any, x_label: str, y_label: str) -> list[tuple[str, Any]]:
    if isinstance(item, pg.ImageItem):
        if item.image is None or item.image.ndim != 2:
            return []
        area, (wide, high) = item.mapRectToParent(item.boundingRect()), item.image.shape
        x = area.left() + (np.arange(wide) + 0.5) * area.width() / wide
        y = area.top() + (np.arange(high) + 0.5) * area.height() / high
        value = item.objectName() or "Value"
        return [(x_label, x.repeat(high)), (y_label, np.tile(y, wide)), (value, item.image.ravel())]
    x, y = item.all_data() if isinstance(item, Trace) else item.getData()
    if x is None or not np.size(x):
        return []
    return [(x_label, x), (f"{item.name()}: {y_label}" if item.name() else y_label, y)]


def _date(seconds: float) -> str:
    return datetime.fromtimestamp(seconds).isoformat(" ", "seconds")


def table_of(
    items: list[Any], x_label: str, y_label: str, *, dates: bool = False
) -> tuple[list[str], Iterator[Any]]:
    """A header and rows: an x and a y column for each curve, and x, y and value for an image."""
    columns = [
        column
        for item in items
        if isinstance(item, DATA_ITEMS)
        for column in _columns(item, x_label, y_label)
    ]
    return rows_of(columns, date_label=x_label if dates else None)


def rows_of(
    columns: list[tuple[str, Any]], *, date_label: str | None = None
) -> tuple[list[str], Iterator[Any]]:
    """Named columns of any lengths, copied now, as a header and rows."""
    cells = [
        map(_date if name == date_label else float, np.array(values, dtype=float, ndmin=1))
        for name, values in columns
    ]
    return [name for name, _ in columns], zip_longest(*cells, fillvalue="")
