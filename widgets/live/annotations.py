"""A line of text that becomes a marker or a note."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from widgets.live.controls import button_for, command
from widgets.parts import row, tip


class Annotations(QWidget):
    """Hands the keyboard back to `home` after each, so that the single-letter keys work again."""

    marked = Signal(str)
    noted = Signal(str)

    def __init__(self, home: QWidget) -> None:
        super().__init__()
        self._home, self._count = home, 0
        self.text = QLineEdit(placeholderText="Text of a marker or note", maxLength=500)
        self.text.setAccessibleName(self.text.placeholderText())
        self.text.setToolTip(tip("Enter stores it as a note, Ctrl+M as a marker."))
        self.text.setMinimumWidth(12 * self.fontMetrics().height())
        self.text.returnPressed.connect(self._note)
        mark = command(self, "Marker", "M; Ctrl+M", self._mark, "Mark this moment")
        note = command(self, "Note", "N", self._note, "Write a note, kept with the recordings")
        self.setLayout(row(self.text, button_for(mark), button_for(note)))

    def _mark(self) -> None:
        self._count += 1
        self.marked.emit(self._take() or f"Marker {self._count}")

    def _note(self) -> None:
        if self.text.text().strip():
            self.noted.emit(self._take())
        elif self.text.hasFocus():
            self._take()
        else:
            self.text.setFocus()

    def _take(self) -> str:
        text = self.text.text().strip()
        self.text.clear()
        self._home.setFocus()
        return text
