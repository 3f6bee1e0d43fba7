"""A legend that stands above the plot, where it hides no data."""

from typing import Any

import pyqtgraph as pg

_ROW = 18
_SAMPLE = 34  # the width that an entry takes beside its text


class Legend(pg.LegendItem):
    def __init__(self, plot_item: Any) -> None:
        super().__init__(offset=None, horSpacing=4, verSpacing=-2, frame=False, colCount=8)
        self._plot_item = plot_item
        self.layout.setContentsMargins(0, 0, 0, 0)
        self.setParentItem(plot_item)
        self.anchor(itemPos=(1, 0), parentPos=(1, 0), offset=(-8, -2))
        plot_item.geometryChanged.connect(self.arrange)
        self.hide()

    def arrange(self) -> None:
        """Break the entries into rows that fit, and make room for them."""
        widths = [name.item.boundingRect().width() + _SAMPLE for _, name in self.items]
        room, columns = self._plot_item.width() - 12, len(widths)
        while columns > 1 and sum(max(widths[i::columns]) for i in range(columns)) > room:
            columns -= 1
        if widths and columns != self.columnCount:
            self.setColumnCount(columns)
        self.setVisible(bool(widths))
        left, top, right, bottom = self._plot_item.layout.getContentsMargins()
        wanted = 2 + _ROW * -(-len(widths) // columns) if widths else min(top, 6)
        if wanted != top:
            self._plot_item.layout.setContentsMargins(left, wanted, right, bottom)

    def updateSize(self) -> None:
        self.resize(self.layout.effectiveSizeHint(pg.QtCore.Qt.SizeHint.MinimumSize))
