"""Small widgets that every view is built from. Text given to them is never read as markup."""

import html
import math
import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Box = TypeVar("Box", bound=QBoxLayout)
Button = TypeVar("Button", bound=QAbstractButton)
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None

_THOUSANDS_OR_DECIMAL = re.compile(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*")


def tip(text: str) -> str:
    """`text` as a tooltip that wraps and shows any markup literally."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def stretch_text(start_s: float | None, stop_s: float | None) -> str:
    """A part of a capture in words; empty for the whole."""
    if start_s is None and stop_s is None:
        return ""
    return f"{start_s or 0:.2f} s to {'the end' if stop_s is None else f'{stop_s:.2f} s'}"


def set_role(widget: QWidget, role: str) -> None:
    """Style `widget` as one of the theme's roles, such as "heading", "muted" or "error"."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def label(text: str = "", role: str = "", *, wrap: bool = False, tooltip: str = "") -> QLabel:
    widget = QLabel(text, wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    widget.setToolTip(tip(tooltip))
    return widget


class ShortLabel(QLabel):
    """One line of plain text that ends in an ellipsis, and never widens the window."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, area.width() + 1
        )
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)


def placeholder(text: str = "") -> QLabel:
    """What an empty view shows: what to do next."""
    widget = label(text, "muted", wrap=True)
    widget.setAlignment(Qt.AlignmentFlag.AlignCenter)
    widget.setMargin(24)
    return widget


def _wired(widget: Button, text: str, act: Callable[[], object] | None, tooltip: str) -> Button:
    widget.setText(text)
    widget.setToolTip(tip(tooltip))
    if act is not None:
        widget.clicked.connect(lambda: act())
    return widget


def button(
    text: str, act: Callable[[], object] | None = None, tooltip: str = "", *, primary: bool = False
) -> QPushButton:
    widget = QPushButton()
    widget.setProperty("role", "primary" if primary else "")
    return _wired(widget, text, act, tooltip)


def tool(
    text: str, act: Callable[[], object] | None = None, tooltip: str = "", *, toggle: bool = False
) -> QToolButton:
    """A small button for a plot's header."""
    widget = QToolButton()
    widget.setCheckable(toggle)
    return _wired(widget, text, act, tooltip)


def _filled(box: Box, parts: Sequence[Part], margin: int, spacing: int) -> Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QWidget):
            box.addWidget(item, stretch)
        else:
            box.addLayout(item, stretch)
    return box


def row(*parts: Part, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """Parts side by side. Each is a widget, a layout, (one, stretch), or None for empty space."""
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    """Parts from top to bottom; see `row`."""
    return _filled(QVBoxLayout(), parts, margin, spacing)


def holding(layout: QLayout) -> QWidget:
    """A bare widget around `layout`."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class NumberField(QLineEdit):
    """A number that may be left empty. It takes a decimal point or a decimal comma."""

    committed = Signal()

    def __init__(self, hint: str = "", *, whole: bool = False, positive: bool = True) -> None:
        super().__init__(placeholderText=hint)
        self._whole, self._positive = whole, positive
        self.textChanged.connect(self._mark)
        self.editingFinished.connect(self.committed)

    def value(self) -> float | None:
        """The number; None if the field is empty or holds something else (see `problem`)."""
        if _THOUSANDS_OR_DECIMAL.fullmatch(self.text()):
            return None
        try:
            number = float(self.text().replace(",", "."))
        except ValueError:
            return None
        if not math.isfinite(number) or (self._positive and number <= 0):
            return None
        if self._whole:
            return None if number % 1 else int(number)
        return number

    def problem(self) -> str:
        """What is wrong with the text, if anything."""
        if self.value() is not None or not self.text().strip():
            return ""
        if _THOUSANDS_OR_DECIMAL.fullmatch(text := self.text().strip()):
            either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
            return f"'{text}' can be read in two ways. Type {either}."
        wanted = "a whole number" if self._whole else "a number"
        return f"'{self.text()}' is not {wanted}{' above zero' if self._positive else ''}."

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else f"{value:.10g}")

    def _mark(self) -> None:
        set_role(self, "error" if self.problem() else "")


class TextTable(QTableWidget):
    """A read-only table of text, selected by rows."""

    def __init__(self, header: Sequence[str] = ()) -> None:
        super().__init__(0, len(header))
        self.setHorizontalHeaderLabels(list(header))
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)

    def set_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(len(rows))
        for i, cells in enumerate(rows):
            for j, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setToolTip(tip(text))
                self.setItem(i, j, item)
        for j in range(self.columnCount() - 1):  # the last one takes the room that is left
            self.resizeColumnToContents(j)

    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())


def confirm(parent: QWidget, question: str, action: str) -> bool:
    """Ask before something that cannot be undone; `action` names the button that does it."""
    box = QMessageBox(QMessageBox.Icon.Question, "Pitchscope", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    go = box.addButton(action, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is go
