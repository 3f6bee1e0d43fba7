"""A message that stays above the scopes until it is dealt with."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from widgets import theme
from widgets.parts import label, row, tip, tool


class Banner(QWidget):
    """`heading` says in a symbol and a word what the colour `role` says. It starts hidden."""

    def __init__(self, heading: str, role: str, *, closable: bool = True) -> None:
        super().__init__()
        self._role = role
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._row = row(label(heading, "heading"), (self.message, 1), spacing=8)
        self._row.setContentsMargins(10, 2, 3, 2)
        self.setLayout(self._row)
        if closable:
            self.add(tool("Dismiss", self.hide))
        self.hide()

    def add(self, button: QWidget) -> None:
        """Put a button after the message, before those that are there."""
        self._row.insertWidget(2, button)

    def say(self, message: str, *, details: str = "") -> None:
        self.message.setText(message)
        self.message.setToolTip(tip(details))
        self.show()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(self._role, 0.16))
            painter.fillRect(0, 0, 4, self.height(), theme.colour(self._role))
