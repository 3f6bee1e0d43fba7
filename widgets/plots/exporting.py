"""Widgets write no files, so a plot asks for its export here and the window does it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget


@dataclass(frozen=True)
class Drawing:
    """`body` is the widget that shows it, and `table` gives the header and rows of its numbers."""

    title: str
    remark: str
    body: QWidget
    table: Callable[[], tuple[list[str], Iterator[Any]]]


class _Exports(QObject):
    wanted = Signal(Drawing, str)  # "png" or "csv"


exports = _Exports()


def add_export_actions(menu: QMenu, drawing: Callable[[], Drawing]) -> None:
    menu.addAction("Export as PNG…", lambda: exports.wanted.emit(drawing(), "png"))
    menu.addAction("Export as CSV…", lambda: exports.wanted.emit(drawing(), "csv"))
