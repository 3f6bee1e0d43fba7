import re
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from acquisition.live import SimulatedSource
from acquisition.simulation.rig import build_rig, simulate
from analysis.finding import Finding, State
from app.analyses.entry import Outcome, Setup
from app.analyses.table import ANALYSES
from app.catalog import find_bearing, find_scenario
from app.gui.live.watch import default_seconds
from tests.live_rig import ACCEL, ENCODER, GAUGES, HandRig
from widgets.importing import ImportDialog
from widgets.plots.plot import Plot

OUTER = {"vibration.fault": "outer", "seconds": 12}


def replay_to_the_end(window, until, press, settle):
    """Replays the open capture at the highest speed; the outcomes are then the last buffer's."""
    window.session.jobs.cancel()
    live = window.show_workspace("Live")
    QTest.mouseClick(live.replay_button, Qt.MouseButton.LeftButton)
    until(lambda: live.monitor)
    press(*["PgUp"] * 4)
    until(lambda: live.state.text() == "■ End of file" and live.display.scope.frame)
    settle()
    assert window.session.capture is not window.session.opened
    assert window.session.current_outcomes().keys() == window.session.outcomes.keys()
    return window.session.outcomes


def assert_outer_race_with_pairs_and_a_size(window, outcomes):
    assert window.live.display.scope.frame.sweeps[0].values.size > 1000
    assert window.live.alarm.isVisible()
    window.show_page("diagnose")
    assert "outer race" in window.findings.sentence.toPlainText().lower()
    view = window.show_page("spall").view
    assert re.search(r"\d\.\d+ mm", window.findings.sentence.toPlainText())
    entries_s = [pair["entry_s"] for pair in outcomes["spall"].data["pairs"]]
    items = [item for plot in view.findChildren(Plot) for item in plot.item.items]
    drawn = [x for item in items if hasattr(item, "points") for x in item.getData()[0]]
    assert len(entries_s) >= 10 and view.isVisible()
    assert any(x == pytest.approx(entries_s[0], abs=1e-6) for x in drawn)


def test_a_real_capture_replays_to_outer_race_pairs_and_a_size(window, data, until, press, settle):
    window.open(data / "hit" / "mfs" / "OR5_600.mat")
    until(lambda: window.findChild(ImportDialog))
    dialog = window.findChild(ImportDialog)
    QTest.keyClicks(dialog.rate_field, "51200")
    dialog.open_button.click()
    window.activateWindow()
    until(lambda: window.session.opened and window.isActiveWindow())
    QTest.keyClicks(window.sidebar.bearing, "6205")
    QTest.keyClicks(window.sidebar.rpm, "600\r")
    outcomes = replay_to_the_end(window, until, press, settle)
    assert_outer_race_with_pairs_and_a_size(window, outcomes)
    assert outcomes["spall"].data["size_mm"] == pytest.approx(2.05, rel=0.3)


def test_a_simulated_capture_replays_to_outer_race_pairs_and_a_size(window, until, press, settle):
    capture = simulate(find_scenario("spall", OUTER))
    window.open(capture)
    outcomes = replay_to_the_end(window, until, press, settle)
    assert len(window.session.capture.channels[0]) == len(capture.channels[0])
    assert_outer_race_with_pairs_and_a_size(window, outcomes)
    assert outcomes["spall"].data["size_mm"] == pytest.approx(9, rel=0.05)


def test_replaying_a_recording_gives_the_findings_of_the_live_run(
    window, start, until, press, settle
):
    layout, generators = build_rig(find_scenario("demo", {"vibration.sensors": 1}))
    rig = HandRig(*layout.streams, seconds=0, bearing=layout.about.bearing, rpm=layout.about.rpm)
    rig.signals = {each.stream.name: each.advance(14) for each in generators}
    live = start(rig)
    press("L")
    QTest.keyClicks(live.watch.field, "12\r")
    rig.send(0, 1.3)
    press("Ctrl+R")
    rig.send(1.3, 14)
    press("Ctrl+R", "A", "C")
    settle()
    seen_live = dict(window.session.outcomes)
    until(live.recordings.saved.isVisible)
    press("Ctrl+Shift+O")
    until(lambda: window.session.opened)
    replayed = replay_to_the_end(window, until, press, settle)
    faults = {key for key, each in seen_live.items() if each.finding.state is State.FAULT}
    assert faults >= {"diagnose", "spall", "strain"}
    assert {k: v.finding for k, v in replayed.items()} == {
        k: v.finding for k, v in seen_live.items()
    }
    assert replayed["spall"].data["size_mm"] == seen_live["spall"].data["size_mm"]


@pytest.fixture
def only_analysis(monkeypatch):
    """Puts a function in the place of the automatic analyses."""

    def install(run):
        for key, entry in ANALYSES.items():
            monkeypatch.setitem(ANALYSES, key, replace(entry, run=run, automatic=key == "diagnose"))

    return install


def judged(state, sentence, verdict=None):
    return Outcome(Finding(state, sentence), {"verdict": verdict}, None)


def test_a_slow_analysis_lands_while_the_scopes_keep_moving(
    window, start, rig, until, only_analysis
):
    gate, seen_s = threading.Semaphore(0), []

    def slow(capture, setup, progress):
        seen_s.append(stop_s := capture.channels[0].stop_s)
        while not gate.acquire(timeout=0.01):
            progress(0.5, "Waiting")
        return judged(State.SOUND, f"Sound up to {stop_s:g} s.")

    only_analysis(slow)
    live = start(rig, continuous=True)
    rig.send(0, 2)
    until(lambda: seen_s)
    first_s = seen_s[0]
    rig.send(2, 9)
    until(lambda: live.display.scope.frame and live.display.scope.frame.view.stop_s >= 9)
    gate.release()
    until(lambda: len(seen_s) == 2)
    assert window.session.outcomes["diagnose"].finding.sentence == f"Sound up to {first_s:g} s."
    assert seen_s[1] == 9


def test_the_alarm_rings_once_for_each_fault_and_outlasts_it(
    window, start, rig, press, settle, only_analysis
):
    outer, inner = (judged(State.FAULT, f"The {x} race.", x) for x in ("outer", "inner"))
    sound, script = judged(State.SOUND, "Sound."), []
    only_analysis(lambda *_: script.pop())
    live = start(rig)
    rig.send(0, 2)

    def alarm_after(*outcomes):
        for outcome in outcomes:
            script.append(outcome)
            press("A")
            settle()
        return live.alarm.message.text() if live.alarm.isVisible() else ""

    assert alarm_after(sound) == ""
    assert alarm_after(outer) == "At 2 s: The outer race."
    assert alarm_after(sound).endswith("The latest stretch does not show it.")
    press("K")
    assert alarm_after(outer, sound, outer) == ""
    assert "inner race" in alarm_after(inner)
    press("K")
    assert "outer race" in alarm_after(*[sound] * 5, outer)
    assert [each.text[:5] for each in live.monitor.layout.about.markers] == ["Alarm"] * 3


def test_the_transport_pauses_seeks_and_leaves(window, until, press, settle, only_analysis):
    only_analysis(lambda *_: judged(State.SOUND, "Sound."))
    capture = simulate(find_scenario("spall", {"seconds": 60, "vibration.rate_hz": 4000}))
    window.open(capture)
    window.replay()
    live, session = window.live, window.session
    until(lambda: live.monitor)
    press("Space", "Home", *["Shift+Right"] * 10)
    until(lambda: session.capture.channels[0].stop_s == 30)
    assert (live.state.text(), live.playback.position.text()) == (
        "‖ Replay paused",
        "0:30.0 of 1:00.0",
    )
    assert (session.capture.channels[0].read() == capture.channels[0].read(40_000, 120_000)).all()
    press("Space")
    until(lambda: live.monitor.buffer().stop_s > 30)
    press("Ctrl+Shift+S")
    assert live.monitor is None and session.capture is capture and live.replay_button.isVisible()


def test_the_simulator_starts_with_a_whole_buffer_to_analyse(window, start, until, only_analysis):
    lengths = []
    only_analysis(
        lambda capture, *_: lengths.append(len(capture.channels[0])) or judged(State.NOTE, "")
    )
    start(SimulatedSource(find_scenario("spall")), continuous=True)
    until(lambda: lengths)
    assert lengths[0] == 200_000


@pytest.mark.parametrize(
    ("bearing", "rpm", "seconds"),
    [
        ("pitch-1m", 4.1, 20),
        ("pitch-1m", 1, 85),
        ("6205", 1800, 10),
        ("6205", None, 10),
        ("pitch-1m", 1e-3, 3000),
    ],
)
def test_the_default_stretch_holds_enough_passes_and_fits_in_memory(bearing, rpm, seconds):
    setup = Setup(bearing=find_bearing(bearing), rpm=rpm)
    assert default_seconds(HandRig(ACCEL).layout, setup) == seconds


@pytest.mark.parametrize(("stream", "seconds"), [(GAUGES, 30), (ENCODER, 80)])
def test_the_default_stretch_suits_the_kind_of_sensor(stream, seconds):
    setup = Setup(bearing=find_bearing("pitch-1m"), rpm=4.1)
    assert default_seconds(HandRig(stream).layout, setup) == seconds
