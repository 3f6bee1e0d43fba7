import errno
import threading

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from acquisition.formats import open_capture
from acquisition.source import SourceError
from app.catalog import find_bearing
from tests.live_rig import HandRig
from tests.support import ROOT


def answer(text):
    """Presses a button of the next dialog."""

    def click():
        buttons = QApplication.activeModalWidget().buttons()
        next(each for each in buttons if text in each.text()).click()

    QTimer.singleShot(0, click)


@pytest.fixture
def recording(start, rig, press, until):
    """The workspace, two seconds into a recording that began at 1 s."""
    live = start(rig)
    rig.send(0, 1)
    press("Ctrl+R")
    rig.send(1, 3)
    until(lambda: "Recording 0:02" in live.recordings.status.text())
    return live


def saved(live, until):
    until(lambda: live.recordings.current is None and live.recordings.last_path)
    return open_capture(live.recordings.last_path)


def test_a_recording_and_its_losses_stay_in_view_from_other_workspaces(
    recording, window, rig, until
):
    window.show_workspace("Strain")
    rig.send(4, 5)
    until(lambda: "overrun" in window.live_status.text())
    assert "Recording 0:04" in window.live_status.text()
    recording.recordings.toggle()
    until(lambda: "Recording" not in window.live_status.text())


def test_a_recording_by_keyboard_with_a_marker_and_a_note(recording, window, rig, press, until):
    press("M", "N")
    QTest.keyClicks(QApplication.focusWidget(), "fan <b>off</b>\r")
    press("Ctrl+R")
    about = saved(recording, until).about
    assert [(each.time_s, each.text) for each in about.markers] == [(3, "Marker 1")]
    assert about.notes == "fan <b>off</b>" and recording.display.frozen is None
    assert "2.0 s in hand-rig-" in recording.recordings.saved.message.text()
    press("Ctrl+Shift+O")
    until(lambda: window.session.opened)
    assert window.session.opened.path == recording.recordings.last_path and rig.closed


def test_an_overrun_is_shown_and_stored_as_a_gap(recording, window, rig, press, until):
    assert recording.losses.text() == "No overruns"
    rig.send(3.5, 4)
    until(lambda: recording.losses.text() == "▲ 1 overrun, 0.5 s lost")
    scope = recording.display.scope
    until(lambda: scope.frame and scope.frame.sweeps[0].gaps_s == ((3, 3.5),))
    press("Ctrl+R", "A")
    accel = saved(recording, until).channels[0]
    assert accel.gaps == ((4000, 5000),) and np.isnan(accel.read(4000, 5000)).all()
    np.testing.assert_array_equal(accel.read(5000), rig.signals["Accel"][0, 7000:8000])
    until(lambda: "levels" in window.session.outcomes)
    assert "Only 0.00 to 3.00 s" in " ".join(window.session.outcomes["levels"].finding.evidence)


def test_a_repeating_trigger_makes_a_file_for_each_event(start, window, rig, press, until):
    rig.signals["Accel"][0, [8000, 16_000]] = 9
    live = start(rig)
    bar = live.recordings
    window.session.change_setup(bearing=find_bearing("6205"), rpm=600.0)
    press("T", "T", "Shift+T", "Ctrl+R")
    assert "Give the trigger level" in bar.failed.message.text() and bar.current is None
    QTest.keyClicks(QApplication.focusWidget(), "2,5")
    bar.seconds.setText("1")
    press("Ctrl+R")
    assert "Waiting for the trigger" in bar.status.text() and not bar.failed.isVisible()
    rig.send(0, 10)
    until(lambda: bar.current and bar.current.start_s == 9 and bar.current.path is None)
    press("Ctrl+R")
    captures = [open_capture(path) for path in bar.last_path.parent.iterdir()]
    assert sorted((c.channels[0].info.start_s, c.channels[0].stop_s) for c in captures) == [
        (2, 5),
        (6, 9),
    ]
    assert (captures[0].about.bearing.name, captures[0].about.rpm) == ("6205", 600)


@pytest.mark.parametrize("leave", ["close", "change"])
def test_leaving_while_recording_asks_first(recording, window, rig, leave):
    attempt = window.close if leave == "close" else lambda: window.start_source(HandRig())
    answer("Cancel")
    attempt()
    assert window.isVisible() and not rig.closed
    rig.send(3, 4)
    answer("Stop recording")
    attempt()
    capture = open_capture(recording.recordings.last_path)
    assert rig.closed and (len(capture.channels[0]), capture.warnings) == (6000, ())


def test_an_unplugged_device_keeps_the_file_and_says_what_to_do(recording, rig, press, until):
    rig.sink.finish(SourceError("The device was unplugged. Plug it in again."))
    assert len(saved(recording, until).channels[0]) == 4000
    assert recording.fault.isVisible() and "Plug it in" in recording.fault.message.text()
    assert rig.closed and recording.state.text() == "■ Failed"
    assert not recording.recordings.record.isEnabled()
    until(lambda: recording.display.meters.status("Accel 1")[0] == "▲ no data")
    press("Ctrl+Shift+S")
    until(lambda: recording.monitor and "Running" in recording.state.text())
    assert not recording.fault.isVisible()


def test_a_full_disk_ends_the_recording_but_not_the_scopes(recording, rig, until, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    rig.send(3, 4)
    until(recording.recordings.failed.isVisible)
    assert "full" in recording.recordings.failed.message.text()
    rig.send(4, 5)
    until(lambda: recording.state.text() == "▶ Running 0:05")


def test_a_folder_that_is_gone_is_reported_at_once(start, rig, press, tmp_path, monkeypatch):
    bar = start(rig).recordings
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "stick"))
    press("Ctrl+Shift+R", "Ctrl+R")
    assert bar.current is None and "Choose another folder" in bar.failed.message.text()


@pytest.mark.parametrize("step", ["open", "start"])
def test_a_source_that_will_not_start_is_explained_and_released(window, rig, until, step):
    def reserved(*_):
        raise SourceError("The device is in use. Close NI MAX.")

    setattr(rig, step, reserved)
    window.start_source(rig)
    until(lambda: window.live.fault.isVisible() and rig.closed)
    assert "Close NI MAX" in window.live.fault.message.text() and window.live.monitor is None


def test_cancelling_a_slow_start_releases_the_device(window, rig, until):
    entered, go_on, opened = threading.Event(), threading.Event(), threading.Event()

    def slow():
        entered.set()
        go_on.wait(30)
        rig.closed = False
        opened.set()
        return rig.layout

    rig.open = slow
    window.start_source(rig)
    until(entered.is_set)
    window.session.jobs.cancel()
    go_on.set()
    until(lambda: opened.is_set() and rig.closed)
    assert window.live.monitor is None and rig.sink is None


def test_no_key_has_two_meanings_and_the_guide_lists_them_all(start, window, rig):
    live = start(rig)
    keys = [key.toString() for each in window.findChildren(QAction) for key in each.shortcuts()]
    assert len(keys) == len(set(keys))
    guide = (ROOT / "docs" / "guide-operator.md").read_text("utf-8")
    ours = [each.shortcut().toString() for each in live.findChildren(QAction)]
    assert [key for key in ours if key and f"`{key}`" not in guide] == []
