"""Light and dark themes. Colours are asked for by role; the hues are Okabe and Ito's set."""

from collections.abc import Iterator
from contextlib import contextmanager
from string import Template

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from analysis.finding import State

_COLOURS = {  # role: (light, dark)
    "window": ("#eef1f5", "#14181e"),
    "panel": ("#ffffff", "#1c222b"),
    "plot": ("#ffffff", "#0f1318"),
    "field": ("#ffffff", "#11151a"),
    "button": ("#f6f8fa", "#29313d"),
    "border": ("#c3cbd6", "#364150"),
    "grid": ("#e3e8ee", "#232b36"),
    "text": ("#15202b", "#e4e9f0"),
    "muted": ("#526070", "#98a5b5"),
    "accent": ("#0062a3", "#56b4e9"),
    "selected": ("#d5e8f7", "#22405a"),
    "blue": ("#0072b2", "#56b4e9"),
    "orange": ("#a66800", "#e69f00"),
    "green": ("#007f5c", "#2cc295"),
    "red": ("#c24a00", "#ff8247"),
    "purple": ("#a8508a", "#dc8fbb"),
    "yellow": ("#7d7400", "#f0e442"),
    "grey": ("#8591a0", "#6c7989"),
}
THEMES = ("light", "dark")
SERIES = ("blue", "orange", "green", "purple", "red", "yellow")
"""Roles for the curves of one plot, in order."""

FAULT_ROLES = {"outer": "red", "inner": "green", "element": "purple", "cage": "yellow"}
STATES = {  # state: (symbol, word, colour role); the colour is never the only sign
    State.FAULT: ("▲", "Fault", "red"),
    State.CHECK: ("◆", "Check", "orange"),
    State.UNDECIDED: ("?", "Undecided", "purple"),
    State.SOUND: ("●", "Sound", "green"),
    State.NOTE: ("○", "Note", "muted"),
}

_STYLE = Template("""
QToolTip { color: $text; background: $panel; border: 1px solid $border; padding: 4px; }
QFrame[role="panel"] { background: $panel; border: 1px solid $border; border-radius: 4px; }
QLabel[role="title"] { font-size: 22pt; font-weight: 300; }
QLabel[role="heading"] { font-weight: 600; }
QLabel[role="section"] { color: $muted; font-weight: 600; font-size: 8pt; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="warning"] { color: $orange; }
QLabel[role="error"] { color: $red; }
QLabel[role="badge"] { color: $window; background: $orange; font-weight: 600; font-size: 8pt;
    border-radius: 3px; padding: 1px 6px; }
QPushButton, QToolButton { background: $button; border: 1px solid $border; border-radius: 4px;
    padding: 4px 10px; }
QToolButton { padding: 1px 6px; }
QToolButton::menu-indicator, QPushButton::menu-indicator { width: 0; }
QPushButton:hover, QToolButton:hover, QPushButton:focus, QToolButton:focus {
    border-color: $accent; }
QPushButton:checked, QToolButton:checked, QPushButton:pressed, QToolButton:pressed {
    background: $selected; border-color: $accent; }
QPushButton[role="primary"] { background: $accent; color: $window; border-color: $accent;
    font-weight: 600; }
QPushButton[role="primary"]:focus, QPushButton[role="primary"]:hover { border-color: $text; }
QPushButton:disabled, QToolButton:disabled, QPushButton[role="primary"]:disabled { color: $grey;
    background: $window; border-color: $border; }
QLineEdit, QSpinBox { background: $field; border: 1px solid $border; border-radius: 3px;
    padding: 2px; }
QLineEdit:focus, QSpinBox:focus { border-color: $accent; }
QLineEdit[role="error"] { border: 2px dashed $red; }
QComboBox, QDateTimeEdit { background: $field; border: 1px solid $border; border-radius: 3px;
    padding: 2px 4px; combobox-popup: 0; }
QComboBox:hover, QComboBox:focus, QDateTimeEdit:focus { border-color: $accent; }
QComboBox:disabled, QLineEdit:disabled { background: $window; color: $grey; }
QComboBox::drop-down, QDateTimeEdit::drop-down { border: 0; width: 18px; }
QComboBox::down-arrow, QDateTimeEdit::down-arrow { image: url(icons:arrow.svg); width: 10px; }
QComboBox QAbstractItemView { background: $panel; border: 1px solid $border; outline: 0;
    selection-background-color: $selected; selection-color: $text; }
QComboBox QAbstractItemView::item { min-height: 22px; }
QMenu { background: $panel; border: 1px solid $grey; selection-background-color: $selected; }
QCheckBox::indicator, QTableView::indicator { width: 12px; height: 12px; background: $field;
    border: 1px solid $grey; border-radius: 2px; }
QCheckBox::indicator:checked, QTableView::indicator:checked { image: url(icons:tick.svg); }
QTabWidget::pane { border: 0; padding-top: 3px; }
QTabBar { qproperty-drawBase: 0; }
QTabBar::tab { color: $muted; padding: 4px 12px; border-bottom: 2px solid transparent; }
QTabBar::tab:hover { color: $text; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
QTabBar#workspaces::tab { padding: 6px 18px; font-weight: 600; border-bottom-width: 3px; }
QProgressBar { background: $field; border: 1px solid $border; border-radius: 3px;
    text-align: center; }
QProgressBar::chunk { background: $accent; }
QHeaderView::section { background: $button; color: $muted; border: 0; padding: 3px 6px;
    border-bottom: 1px solid $border; }
QScrollBar { background: transparent; border: 0; }
QScrollBar:vertical { width: 11px; }
QScrollBar:horizontal { height: 11px; }
QScrollBar::handle { background: $grey; border-radius: 3px; margin: 2px; }
QScrollBar::handle:vertical { min-height: 24px; }
QScrollBar::handle:horizontal { min-width: 24px; }
QScrollBar::handle:hover { background: $muted; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: $window; }
QSplitter::handle { background: $window; }
QStatusBar::item { border: 0; }
""")

_Role = QPalette.ColorRole
_PALETTE = {
    "window": (_Role.Window, _Role.AlternateBase),
    "field": (_Role.Base,),
    "panel": (_Role.ToolTipBase,),
    "button": (_Role.Button, _Role.Light, _Role.Midlight),
    "border": (_Role.Mid, _Role.Dark),
    "selected": (_Role.Highlight,),
    "accent": (_Role.Link, _Role.Accent),
    "grey": (_Role.PlaceholderText,),
    "text": (
        _Role.WindowText,
        _Role.Text,
        _Role.ButtonText,
        _Role.ToolTipText,
        _Role.HighlightedText,
    ),
}

_current = "light"
_printing = False


def current() -> str:
    return "light" if _printing else _current


def printing() -> bool:
    """Whether plots are being made for paper."""
    return _printing


def colour(role: str, alpha: float = 1.0) -> QColor:
    """The colour of `role` in the current theme."""
    result = QColor(_COLOURS[role][THEMES.index(current())])
    result.setAlphaF(alpha)
    return result


def paper_colour(role: str) -> str:
    """The colour of `role` in the light theme, as CSS."""
    return _COLOURS[role][0]


def state_label(state: State) -> str:
    """A state as its symbol and word."""
    return " ".join(STATES[state][:2])


def apply(name: str) -> None:
    """Switch the whole application to the theme `name`. It needs Qt's search path "icons"."""
    global _current
    _current = name
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    style = _STYLE.substitute({role: colour(role).name() for role in _COLOURS})
    if application.styleSheet() == style:
        return
    if not application.styleSheet():
        application.setStyle("Fusion")
    palette = QPalette(colour("button"), colour("window"))
    for role, parts in _PALETTE.items():
        for part in parts:
            palette.setColor(part, colour(role))
    for part in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, part, colour("grey"))
    application.setPalette(palette)
    application.setStyleSheet(style)


@contextmanager
def on_paper() -> Iterator[None]:
    """Plots made within use the light theme, whatever the window shows."""
    global _printing
    _printing = True
    try:
        yield
    finally:
        _printing = False
