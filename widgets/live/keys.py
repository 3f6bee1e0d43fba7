"""Commands that have a key, and buttons that show them."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QToolButton, QWidget

from widgets.parts import tip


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


def button_for(action: QAction, text: str = "") -> QToolButton:
    """A button that leaves the keyboard focus on the scopes. `text` replaces the action's."""
    if text:
        action.setIconText(text)
    widget = QToolButton()
    widget.setDefaultAction(action)
    widget.setMinimumHeight(widget.fontMetrics().height() + 10)
    return widget
