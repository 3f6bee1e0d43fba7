"""What the user does while the window is busy, or before a field is finished."""

import threading
from dataclasses import replace

import pytest
from PySide6.QtTest import QTest

from app.analyses.table import ANALYSES
from app.gui import reporting
from tests.support import saved, simulated


@pytest.fixture
def stuck(window, monkeypatch):
    """No analysis ends until it is cancelled."""

    def run(capture, setup, progress):
        while not threading.Event().wait(0.01):
            progress(0.0, "")

    for key, entry in ANALYSES.items():
        monkeypatch.setitem(ANALYSES, key, replace(entry, run=run))
    return window


def test_a_file_opens_and_is_drawn_while_analyses_fill_the_cores(stuck, until, tmp_path):
    stuck.open(simulated(seconds=1))
    for key in ANALYSES:
        stuck.session.run(key)
    stuck.open(saved(tmp_path / "next.tdms", "demo", seconds=1))
    until(lambda: stuck.session.opened.name == "next.tdms")
    until(lambda: not stuck.session.jobs.busy("overview"))


def test_a_cancelled_waveform_comes_back_with_the_analyses(window, settle, press):
    window.open(simulated(seconds=1))
    window.cancel_jobs()
    press("F5")
    settle()
    assert len(list(window.show_workspace("Vibration").waveform.plot.table()[1])) > 1000


def test_an_unfinished_report_is_never_dropped_in_silence(
    stuck, choose_file, press, tmp_path, monkeypatch
):
    asked = []
    monkeypatch.setattr("app.gui.window.confirm", lambda _, text, action: asked.append(text))
    stuck.open(simulated(seconds=1))
    choose_file(tmp_path / "r.pdf")
    press("Ctrl+P")
    assert not stuck.close() and "Report" in asked[0]
    press("Esc")
    assert "Cancelled before it was finished: Report, Envelope" in stuck.notice.message.text()


def test_the_window_runs_between_the_plots_of_a_report(
    window, settle, choose_file, tmp_path, monkeypatch
):
    turns, seen, draw = [], [], reporting.draw_pictures

    def watched(content):
        for picture in draw(content):
            seen.append(len(turns))
            yield picture

    monkeypatch.setattr(reporting, "draw_pictures", watched)
    window.session.jobs.changed.connect(lambda: turns.append(1))
    window.open(simulated(seconds=1))
    settle()
    choose_file(tmp_path / "r.html")
    window.report()
    settle()
    assert len(set(seen)) == len(seen) > 3 and window.notice.open.isVisible()


def test_a_report_uses_the_speed_being_typed_and_names_its_basis(
    window, settle, press, choose_file, tmp_path
):
    window.open(simulated(seconds=2))
    window.session.change_setup(start_s=0.5, stop_s=1.5)
    assert window.sidebar.stretch.text() == "Analysing only 0.50 s to 1.50 s"
    window.sidebar.rpm.setFocus()
    QTest.keyClicks(window.sidebar.rpm, "1234")
    choose_file(tmp_path / "r.html")
    press("Ctrl+P")
    settle()
    head = (tmp_path / "r.html").read_text("utf-8").partition("<h2>")[0]
    assert "1234 rpm nominal · only 0.50 s to 1.50 s of the capture" in head


def test_a_look_at_the_rig_dialog_leaves_a_replay_running(window, until, monkeypatch):
    monkeypatch.setattr("app.gui.rig_dialog.choose_rig", lambda _: None)
    window.open(simulated(seconds=1))
    window.replay()
    until(lambda: window.live.monitor)
    window.choose_rig()
    assert window.live.monitor is not None
