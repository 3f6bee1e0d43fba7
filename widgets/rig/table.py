"""The channel table, edited like a spreadsheet."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from PySide6.QtCore import QAbstractItemModel, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from acquisition.ni.devices import Device
from acquisition.rig.model import RigChannel, Sensor
from widgets.rig.columns import COLUMNS
from widgets.rig.model import ChannelModel, Index
from widgets.theme import colour

_NAME_STEMS = {Sensor.ACCELEROMETER: "A", Sensor.GAUGE: "G"}
_EMPTY = "No channels yet. Choose a preset, open a rig file, or add a channel."


class ChannelTable(QTableView):
    """What is typed into one cell goes into every selected cell of its column."""

    def __init__(self) -> None:
        super().__init__()
        self.rows = ChannelModel()
        self.devices: Sequence[Device] = ()  # whose inputs are offered
        self.setModel(self.rows)
        self.setItemDelegate(_Editors(self))
        self.setWordWrap(False)
        self.setStyleSheet("QTableView { gridline-color: palette(mid); }")
        self.setTabKeyNavigation(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.rows.edited.connect(self._fit_columns)
        self.rows.dataChanged.connect(self._fit_columns)

    def selected_rows(self) -> list[int]:
        return sorted({index.row() for index in self.selectedIndexes()})

    def add(self, sensor: Sensor) -> None:
        """Append a channel, with the settings and the next input of the last one like it."""
        channels = self.rows.channels
        stem = _NAME_STEMS.get(sensor, f"{sensor.title()} ")
        names = {channel.name.casefold() for channel in channels}
        name = next(f"{stem}{n}" for n in count(1) if f"{stem}{n}".casefold() not in names)
        new = RigChannel.usual(sensor, name)
        if alike := [channel for channel in channels if channel.sensor is sensor]:
            new = replace(alike[-1], name=name, input=_counted_on(alike[-1].input, 1), enabled=True)
            new = replace(new, calibration=None, ring_angle_deg=None)
        self.rows.change((*channels, new))
        self.setCurrentIndex(self.rows.index(len(channels), 1))

    def remove_selected(self) -> None:
        gone = self.selected_rows()
        self.rows.change(each for row, each in enumerate(self.rows.channels) if row not in gone)

    def move_selected(self, step: int) -> None:
        """Move the selected rows up (-1) or down (1). Gauges count as segments in this order."""
        rows, channels = self.selected_rows(), list(self.rows.channels)
        if not rows or rows[0] + step < 0 or rows[-1] + step >= len(channels):
            return
        selection = QItemSelection()
        for row in rows[::-step]:
            channels[row], channels[row + step] = channels[row + step], channels[row]
            selection.select(self.rows.index(row + step, 0), self.rows.index(row + step, 0))
        self.rows.change(channels)
        flags = QItemSelectionModel.SelectionFlag
        self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)

    def space_evenly(self) -> None:
        """Spread the selected sensors round the ring; with under two selected, all the gauges."""
        channels = list(self.rows.channels)
        rows = self.selected_rows()
        if len(rows) < 2:
            rows = [row for row, each in enumerate(channels) if each.sensor is Sensor.GAUGE]
        place = [column.key for column in COLUMNS].index("ring_angle_deg")
        rows = [row for row in rows if COLUMNS[place].applies_to(channels[row])]
        self.rows.enter((row, place, f"{360 * n / len(rows):.6g}") for n, row in enumerate(rows))

    def fill(self, index: Index, text: str) -> None:
        """Enter `text` at `index` and its selected neighbours. Names and inputs count on."""
        place = index.column()
        rows = sorted(each.row() for each in self.selectedIndexes() if each.column() == place)
        rows = rows if index.row() in rows else [index.row()]
        counts = COLUMNS[place].key in ("name", "input")
        texts = (_counted_on(text, n) if counts else text for n in range(len(rows)))
        self.rows.enter((row, place, each) for row, each in zip(rows, texts, strict=True))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        if event.matches(keys.Undo):
            self.rows.undo()
        elif event.matches(keys.Copy):
            self._copy()
        elif event.matches(keys.Paste) and self.selectedIndexes():
            self._paste(QGuiApplication.clipboard().text())
        elif event.matches(keys.Delete):
            cells = [each for each in self.selectedIndexes() if COLUMNS[each.column()].numeric]
            self.rows.enter((each.row(), each.column(), "") for each in cells)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            # Left to the dialog, the Enter that ends an edit would also start the rig.
            if self.state() != self.State.EditingState and self.currentIndex().isValid():
                self.edit(self.currentIndex(), self.EditTrigger.EditKeyPressed, event)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows.channels:
            with QPainter(self.viewport()) as painter:
                painter.setPen(colour("muted"))
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, _EMPTY)

    def _copy(self) -> None:
        lines: dict[int, list[str]] = {}
        for index in sorted(self.selectedIndexes(), key=lambda each: (each.row(), each.column())):
            lines.setdefault(index.row(), []).append(index.data(Qt.ItemDataRole.EditRole) or "")
        QGuiApplication.clipboard().setText("\n".join(map("\t".join, lines.values())))

    def _paste(self, text: str) -> None:
        corner = min(self.selectedIndexes(), key=lambda each: (each.row(), each.column()))
        lines = [line.split("\t") for line in text.splitlines()]
        if len(lines) == 1 and len(lines[0]) == 1:
            self.fill(corner, lines[0][0])
            return
        places = [p for p in range(corner.column(), len(COLUMNS)) if not self.isColumnHidden(p)]
        rows = range(corner.row(), len(self.rows.channels))
        if len(lines) > len(rows):
            self.rows.refused.emit(f"{len(lines)} rows do not fit there. Add channels first.")
            return
        self.rows.enter(
            (row, place, cell)
            for row, cells in zip(rows, lines, strict=False)
            for place, cell in zip(places, cells, strict=False)
        )

    def _fit_columns(self) -> None:
        """Show only the columns that some channel has."""
        channels = self.rows.channels or (RigChannel.usual(Sensor.ACCELEROMETER, ""),)
        for place, column in enumerate(COLUMNS):
            self.setColumnHidden(place, not any(map(column.applies_to, channels)))
            if place < len(COLUMNS) - 1:
                header = self.horizontalHeader().sectionSizeHint(place)
                roomy = 28 if column.key in ("name", "sensor", "input") else 4
                self.setColumnWidth(
                    place, min(max(self.sizeHintForColumn(place) + roomy, header), 240)
                )


class _Editors(QStyledItemDelegate):
    def __init__(self, table: ChannelTable) -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        key, sensor = COLUMNS[index.column()].key, self._table.rows.channels[index.row()].sensor
        offered = [name for device in self._table.devices for name in device.inputs_for(sensor)]
        if key != "sensor" and not (key == "input" and offered):
            return QLineEdit(parent)
        box = QComboBox(parent, editable=key == "input")
        box.addItems(offered if key == "input" else [str(each) for each in Sensor])
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        text = index.data(Qt.ItemDataRole.EditRole)
        if isinstance(editor, QComboBox):
            editor.setCurrentText(text)
        elif isinstance(editor, QLineEdit):
            editor.setText(text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox | QLineEdit)
        text = editor.currentText() if isinstance(editor, QComboBox) else editor.text()
        # Merely opening a cell must not overwrite its selected neighbours.
        typed = isinstance(editor, QLineEdit) and editor.isModified()
        if typed or text != index.data(Qt.ItemDataRole.EditRole):
            self._table.fill(index, text)


def _counted_on(text: str, steps: int) -> str:
    """`text` with its closing number raised: "G01" becomes "G02"."""
    return re.sub(r"\d+$", lambda m: str(int(m.group()) + steps).zfill(len(m.group())), text)
