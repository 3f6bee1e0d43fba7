"""Commands that have a key, and the small controls of the Live workspace."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QComboBox, QLabel, QToolButton, QWidget

from widgets.parts import NumberField, set_role, tip


def command(
    owner: QWidget,
    text: str,
    keys: str,
    act: Callable[[], object],
    tooltip: str = "",
    *,
    toggle: bool = False,
    focused: bool = False,
) -> QAction:
    """An action whose `keys` ("F", or "+; =") work while `owner` is in view.

    With `focused` they work only while it has the focus, for keys that lists and tabs need too.
    """
    action = QAction(text, owner, checkable=toggle)
    action.setShortcuts(QKeySequence.listFromString(keys))
    action.setAutoRepeat(focused)
    action.setToolTip(tip(f"{tooltip or text} ({action.shortcut().toString()})"))
    if focused:
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    action.triggered.connect(lambda: act())
    owner.addAction(action)
    return action


def switch(owner: QWidget, text: str, keys: str, tooltip: str, *, on: bool = False) -> QAction:
    """A command that is on or off, and says which with a tick as well as with its colour."""
    action = command(owner, text, keys, lambda: None, tooltip, toggle=True)
    action.toggled.connect(lambda checked: action.setIconText(f"✓ {text}" if checked else text))
    action.setChecked(on)
    return action


def button_for(action: QAction, text: str = "") -> QToolButton:
    """A button that leaves the keyboard focus on the scopes. `text` replaces the action's."""
    if text:
        action.setIconText(text)
    widget = QToolButton()
    widget.setDefaultAction(action)
    widget.setMinimumHeight(widget.fontMetrics().height() + 10)
    return widget


def choice(name: str, items: Iterable[str] = ()) -> QComboBox:
    """A list whose `name` is its tooltip and what a screen reader says."""
    box = QComboBox()
    box.addItems(list(items))
    box.setAccessibleName(name)
    box.setToolTip(tip(name))
    return box


def short_field(name: str, text: str = "", *, positive: bool = True) -> NumberField:
    """A field for a few digits; see `choice`."""
    field = NumberField(positive=positive)
    field.setText(text)
    field.setAccessibleName(name)
    field.setToolTip(tip(name))
    field.setFixedWidth(field.fontMetrics().horizontalAdvance("0000000"))
    return field


def show_state(widget: QLabel, state: tuple[str, str]) -> None:
    """Give a label a text and a role."""
    widget.setText(state[0])
    set_role(widget, state[1])
