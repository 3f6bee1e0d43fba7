"""The field in the window for each kind of analysis option."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from app.analyses.entry import Option
from app.gui.files import ask_open
from app.gui.session import Session
from widgets.parts import NumberField, label, row, tip, tool


class OptionField(QWidget):
    """Shows the session's value of one option, and changes it. `editor` is the control itself."""

    def __init__(self, option: Option, session: Session) -> None:
        super().__init__()
        self._option, self._session = option, session
        self._clear = tool("×", lambda: self._set(None), "Do without this file")
        self.editor = self._make_editor()
        name = [] if option.kind == "flag" else [label(option.label, "muted")]
        self.setLayout(row(*name, None, self.editor, self._clear, spacing=4))
        self.setToolTip(tip(option.help[:1].upper() + option.help[1:]))
        session.setup_changed.connect(self._show)
        self._show()

    def _make_editor(self) -> QWidget:
        option = self._option
        if option.kind == "choice":
            box = QComboBox()
            box.addItems(["automatic"] * (option.default is None) + list(option.choices))
            box.currentTextChanged.connect(lambda t: self._set(t if t in option.choices else None))
            return box
        if option.kind == "flag":
            check = QCheckBox(option.label)
            check.toggled.connect(self._set)
            return check
        if option.kind == "file":
            return tool("", self._browse)
        if option.kind == "text":
            line = QLineEdit(placeholderText="none")
            line.editingFinished.connect(lambda: self._set(line.text().strip() or None))
            return line
        field = NumberField("automatic", whole=option.kind == "integer", positive=False)
        field.setFixedWidth(80)
        field.committed.connect(lambda: self._commit(field))
        return field

    def _set(self, value: object) -> None:
        self._session.set_option(
            self._option.name, None if value == self._option.default else value
        )

    def _commit(self, field: NumberField) -> None:
        if field.problem():
            self._session.complain(f"{self._option.label}: {field.problem()}")
        else:
            self._set(field.value())
        self._show()

    def _browse(self) -> None:
        if path := ask_open(self, f"Choose: {self._option.label}"):
            self._set(str(path))

    def _show(self) -> None:
        value, editor = self._session.setup.value(self._option), self.editor
        self._clear.setVisible(self._option.kind == "file" and value is not None)
        if isinstance(editor, NumberField):
            editor.set_value(value)
            return
        with QSignalBlocker(editor):
            if isinstance(editor, QComboBox):
                editor.setCurrentIndex(max(editor.findText(str(value)), 0))
            elif isinstance(editor, QLineEdit):
                editor.setText(value or "")
            elif isinstance(editor, QCheckBox):
                editor.setChecked(bool(value))
            else:
                name = Path(value).name[-28:].replace("&", "&&") if value else "Choose…"
                editor.setProperty("text", name)
