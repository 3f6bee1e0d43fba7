import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.live_rig import HandRig


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)


@pytest.fixture
def press(window, qtbot):
    """Presses keys as a user would: they go to whatever has the focus."""
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)

    def keys(*sequences):
        for sequence in sequences:
            QTest.keySequence(QApplication.focusWidget() or window, sequence)

    return keys


@pytest.fixture
def start(window, until, press):
    """Starts a source in the window, by default with continuous analysis switched off."""

    def begin(source, *, continuous=False):
        window.live.watch.continuous.setChecked(continuous)
        window.start_source(source)
        until(lambda: window.live.monitor)
        return window.live

    return begin


@pytest.fixture
def rig():
    return HandRig()
