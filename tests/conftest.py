import gc
import os
import threading
from dataclasses import dataclass

import pytest
from hypothesis import settings

from tests.support import DATA, strict_json

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_home(tmp_path_factory, monkeypatch):
    """Keeps every test away from the user's real history, bearings and layout."""
    monkeypatch.setenv("PITCHSCOPE_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(autouse=True)
def no_leaked_threads():
    """Our threads are all named "pitchscope-...", and none may outlive its test."""
    yield
    ours = [thread for thread in threading.enumerate() if thread.name.startswith("pitchscope")]
    for thread in ours:
        thread.join(5)
    assert [thread.name for thread in ours if thread.is_alive()] == []


@pytest.fixture(autouse=True)
def garbage_on_this_thread(request):
    """As in the application: no worker thread may be the one that destroys a Qt object."""
    if "qapp" not in request.fixturenames:
        yield
        return
    gc.disable()
    gc.freeze()
    yield
    gc.collect()
    gc.enable()


@pytest.fixture
def window(qtbot):
    """The real window, shown at a field laptop's size."""
    from PySide6.QtCore import QEvent, QTimer
    from PySide6.QtWidgets import QApplication

    from app.gui.window import MainWindow

    window = MainWindow()
    window.show()
    yield window
    assert window.close()
    assert [
        timer
        for timer in window.findChildren(QTimer)
        if timer.isActive() and not timer.isSingleShot()
    ] == []
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def settle(qtbot, window):
    """Waits until the window has no job left."""

    def wait():
        qtbot.wait(1)
        qtbot.waitUntil(lambda: not window.session.jobs.busy(), timeout=120_000)
        qtbot.wait(1)

    return wait


@pytest.fixture
def data():
    """The folder of real recordings."""
    if not DATA.is_dir():
        pytest.skip("the real recordings are not at ../shared/data or PITCHSCOPE_DATA")
    return DATA


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return strict_json(self.out)


@pytest.fixture
def cli(capsys):
    """Runs `pitchscope ARGS...` in this process."""
    from app.cli import main

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def choose_file(monkeypatch):
    """Answers the system's next file dialogs with a path."""
    from PySide6.QtWidgets import QFileDialog

    def choose(path):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_, **__: str(path))

    return choose


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)


@pytest.fixture
def press(window, qtbot):
    """Presses keys as a user would: they go to whatever has the focus."""
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    def keys(*sequences):
        if not window.isActiveWindow():
            window.activateWindow()
            qtbot.waitUntil(window.isActiveWindow)
        for sequence in sequences:
            QTest.keySequence(QApplication.focusWidget() or window, sequence)

    keys()
    return keys
