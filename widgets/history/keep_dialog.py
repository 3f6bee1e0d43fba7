"""Asks under which bearing an inspection is kept."""

from collections.abc import Sequence
from datetime import datetime

from PySide6.QtCore import QDateTime
from PySide6.QtWidgets import QComboBox, QDateTimeEdit, QDialog, QFormLayout, QLineEdit, QWidget

from widgets.parts import button, column, label, row

_FIELDS = {
    "Site": "The wind farm or lab",
    "Turbine": "Such as T07",
    "Bearing": "Such as Blade A pitch",
}


class KeepDialog(QDialog):
    """Offers the `known` places, `start` first. With no `taken_at` it asks for no date."""

    def __init__(
        self,
        known: Sequence[tuple[str, ...]],
        start: tuple[str, ...] | None,
        taken_at: datetime | None,
        hint: str,
        parent: QWidget,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keep in the history")
        self.setMinimumWidth(420)
        form = QFormLayout()
        self.names: list[QComboBox] = []
        self.keep = button("Keep", self.accept, primary=True)
        self.keep.setDefault(True)
        for i, (title, example) in enumerate(_FIELDS.items()):
            box = QComboBox(editable=True)
            box.addItems(sorted({place[i] for place in known}))
            box.setEditText(start[i] if start else "")
            box.findChildren(QLineEdit)[0].setPlaceholderText(example)
            box.editTextChanged.connect(self._check)
            self.names.append(box)
            form.addRow(title, box)
        self.date = QDateTimeEdit(calendarPopup=True, displayFormat="yyyy-MM-dd HH:mm")
        if taken_at:
            self.date.setDateTime(QDateTime.fromSecsSinceEpoch(int(taken_at.timestamp())))
            form.addRow("Taken", self.date)
        self.note = QLineEdit()
        form.addRow("Note", self.note)
        buttons = row(None, button("Cancel", self.reject), self.keep)
        self.setLayout(
            column(form, label(hint, "muted", wrap=True), buttons, margin=14, spacing=10)
        )
        self._check()

    def place(self) -> list[str]:
        return [box.currentText().strip() for box in self.names]

    def taken_at(self) -> datetime:
        return datetime.fromtimestamp(self.date.dateTime().toSecsSinceEpoch()).astimezone()

    def _check(self) -> None:
        self.keep.setEnabled(all(self.place()))
