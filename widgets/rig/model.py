"""A rig's channels as a Qt table model, with undo."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from acquisition.rig.model import RigChannel
from acquisition.rig.problems import Problem
from acquisition.rig.readings import Reading
from analysis.errors import InputError
from widgets.parts import tip
from widgets.rig.columns import COLUMNS, Column, cell_text, parse_cell, reading_text
from widgets.theme import colour

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()


class ChannelModel(QAbstractTableModel):
    edited = Signal()
    refused = Signal(str)  # typed text that means nothing in its column

    def __init__(self) -> None:
        super().__init__()
        self.channels: tuple[RigChannel, ...] = ()
        self._earlier: list[tuple[RigChannel, ...]] = []
        self._problems: dict[tuple[int | None, str], str] = {}
        self._readings: dict[RigChannel, Reading] = {}

    def load(self, channels: Iterable[RigChannel]) -> None:
        """Begin on another rig."""
        self._earlier, self._readings = [], {}
        self._show(tuple(channels))

    def change(self, channels: Iterable[RigChannel]) -> None:
        """Replace the channels, as one step that can be undone."""
        if (new := tuple(channels)) != self.channels:
            self._earlier.append(self.channels)
            self._show(new)

    def undo(self) -> None:
        if self._earlier:
            self._show(self._earlier.pop())

    def enter(self, cells: Iterable[tuple[int, int, str]]) -> bool:
        """Put text into (row, column) cells: all of it, or none if any is refused."""
        channels = list(self.channels)
        try:
            for row, place, text in cells:
                column = COLUMNS[place]
                if column.typed and column.applies_to(channels[row]):
                    channels[row] = channels[row].changed(column.key, parse_cell(text, column))
        except InputError as error:
            self.refused.emit(str(error))
            return False
        self.change(channels)
        return True

    def show_problems(self, problems: Sequence[Problem]) -> None:
        self._problems = {(each.row, each.key): each.text for each in reversed(problems)}
        self._repaint()

    def show_readings(self, readings: Mapping[str, Reading]) -> None:
        """A reading stays for as long as its channel is unchanged."""
        self._readings = {c: readings[c.name] for c in self.channels if c.name in readings}
        self._repaint()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.channels)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return section + 1 if role == _Role.DisplayRole else None
        if role == _Role.TextAlignmentRole:
            return _alignment(COLUMNS[section])
        if role == _Role.ToolTipRole:
            return tip(COLUMNS[section].help)
        return COLUMNS[section].title if role == _Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags, column = super().flags(index), COLUMNS[index.column()]
        if not index.isValid():
            return flags
        if column.key == "enabled":
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        editable = column.typed and column.applies_to(self.channels[index.row()])
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        channel, column = self.channels[index.row()], COLUMNS[index.column()]
        if column.key == "enabled":
            state = Qt.CheckState.Checked if channel.enabled else Qt.CheckState.Unchecked
            return state if role == _Role.CheckStateRole else None
        if not column.applies_to(channel):
            return colour("border", 0.3) if role == _Role.BackgroundRole else None
        if role == _Role.TextAlignmentRole:
            return _alignment(column)
        if role == _Role.EditRole:
            return cell_text(channel, column) if column.typed else None
        text, hint, shade = self._appearance(index.row(), column)
        if role == _Role.ForegroundRole:
            return colour(shade if channel.enabled else "grey")
        return (
            text if role == _Role.DisplayRole else tip(hint) if role == _Role.ToolTipRole else None
        )

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if role != _Role.CheckStateRole:
            return self.enter([(index.row(), index.column(), str(value))])
        channels, ticked = list(self.channels), Qt.CheckState(value) == Qt.CheckState.Checked
        channels[index.row()] = channels[index.row()].changed("enabled", ticked)
        self.change(channels)
        return True

    def _appearance(self, row: int, column: Column) -> tuple[str, str, str]:
        """A cell's text, tooltip and colour role."""
        channel = self.channels[row]
        if column.key == "reading":
            if (reading := self._readings.get(channel)) is None:
                return "", column.help, "text"
            advice = reading.trouble.advice if reading.trouble else ""
            return reading_text(reading), advice or column.help, "red" if advice else "text"
        text = cell_text(channel, column)
        if problem := self._problems.get((row, column.key)):
            return f"▲ {text or column.unset}", problem, "red"
        if column.key == "calibration" and channel.calibration and channel.calibration.at:
            taken = channel.calibration.at.astimezone()
            return text, f"{column.help} Taken {taken:%Y-%m-%d %H:%M}.", "text"
        return text or column.unset, column.help, "text" if text else "muted"

    def _show(self, channels: tuple[RigChannel, ...]) -> None:
        if len(channels) == len(self.channels):  # a reset would lose the selection
            self.channels = channels
            self._repaint()
        else:
            self.beginResetModel()
            self.channels = channels
            self.endResetModel()
        self.edited.emit()

    def _repaint(self) -> None:
        if self.channels:
            last = self.index(len(self.channels) - 1, len(COLUMNS) - 1)
            self.dataChanged.emit(self.index(0, 0), last)


def _alignment(column: Column) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column.numeric else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter
