"""Runs the window, for a person or until its results are in."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from app.gui.window import MainWindow
from app.log import explain
from app.qt_start import collect_garbage_on_this_thread


@contextmanager
def main_window(application: QApplication, *, on_screen: bool = True) -> Iterator[MainWindow]:
    """A shown window that reports any stray exception instead of dying of it."""
    window = MainWindow()
    collect_garbage_on_this_thread(application)
    hook = sys.excepthook
    sys.excepthook = lambda kind, error, trace: window.session.complain(explain(error))
    interrupt = signal.signal(signal.SIGINT, lambda *_: window.close())
    room = window.screen().availableGeometry()
    if not on_screen:
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.resize(1366, 768)
    elif window.width() >= room.width() or window.height() >= room.height():
        window.resize(room.size())
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()
    try:
        yield window
    finally:
        window.close()
        sys.excepthook = hook
        signal.signal(signal.SIGINT, interrupt)


def run_until(finished: Callable[[], object]) -> None:
    """Keep the window running until `finished()` is true."""
    loop, timer = QEventLoop(), QTimer(interval=30)
    timer.timeout.connect(lambda: loop.quit() if finished() else None)
    timer.start()
    loop.exec()
    timer.stop()
