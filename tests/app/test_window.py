import csv
import wave
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage

from acquisition.capture import Capture, Channel, ChannelInfo
from analysis.finding import State
from app.analyses.table import ANALYSES
from app.catalog import find_bearing
from app.gui.window import MainWindow
from app.gui.workspaces import QUESTIONS
from app.log import log_path
from tests.support import saved, simulated
from widgets import theme


@pytest.fixture
def outer(window, settle):
    window.open(simulated(seconds=2))
    settle()
    return window


def coloured(widget, role):
    """Which pixels of `widget` have the colour of `role`, as (rows, columns)."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
    return pixels == theme.colour(role).rgb()


def test_a_dropped_file_is_diagnosed_and_drawn(window, settle, tmp_path):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(saved(tmp_path / "a.tdms", seconds=2))])
    actions = (
        Qt.DropAction.CopyAction,
        dropped,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    window.dropEvent(QDropEvent(QPointF(9, 9), *actions))
    settle()
    assert "outer race" in window.findings.sentence.toPlainText()
    assert window.findings.badge.isVisible()
    assert window.welcome.recent.item(0, 0).text() == "a.tdms"
    for name in theme.THEMES:
        window.set_theme(name)
        assert coloured(window.show_workspace("Vibration").waveform.plot, "blue").sum() > 2000


def test_a_bad_file_leaves_the_open_one(outer, settle, tmp_path):
    (tmp_path / "empty.csv").touch()
    outer.open(tmp_path / "empty.csv")
    settle()
    assert "empty" in outer.notice.message.text() and outer.notice.isVisible()
    assert outer.session.outcomes["diagnose"].finding.state is State.FAULT


def test_a_failed_job_is_undecided_and_points_to_the_log(window, settle, monkeypatch):
    monkeypatch.setitem(ANALYSES, "diagnose", replace(ANALYSES["diagnose"], run=lambda *_: 1 / 0))
    window.open(simulated(seconds=1, vibration__fault="none"))
    settle()
    assert window.findings.sentence.toPlainText().startswith("UNDECIDED")
    assert str(log_path()) in window.show_page("diagnose").message.text()


def test_only_the_selected_stretch_is_analysed_and_exported(window, settle, choose_file, tmp_path):
    sound, faulty = simulated(seconds=3, vibration__fault="none"), simulated(seconds=3)
    joined = np.concatenate([sound.channels[0].read(), faulty.channels[0].read()])
    window.open(replace(sound, channels=(Channel(sound.channels[0].info, joined),)))
    waveform = window.show_workspace("Vibration").waveform
    waveform.select.click()
    for stretch, verdict in (((0, 2.9), "none"), ((3.1, 6), "outer")):
        waveform.selection.setRegion(stretch)
        settle()
        assert window.session.outcomes["diagnose"].data["verdict"] == verdict
    choose_file(tmp_path / "stretch.wav")
    waveform.wav.click()
    settle()
    with wave.open(str(tmp_path / "stretch.wav")) as file:
        assert file.getnframes() / file.getframerate() == pytest.approx(2.9, abs=0.01)


@pytest.mark.parametrize("shown_s", [(0, 1000), (400, 700), (555, 556), (555.55, 555.56)])
def test_a_one_sample_spike_shows_at_every_zoom(window, settle, qtbot, shown_s):
    samples = np.zeros(10_000_000, np.float32)
    samples[5_555_555] = 1
    window.open(Capture((Channel(ChannelInfo("x", "g", 10_000.0), samples),), name="spike"))
    window.session.jobs.cancel(*ANALYSES)
    settle()
    plot = window.show_workspace("Vibration").waveform.plot
    plot.item.setXRange(*shown_s, padding=0)
    qtbot.wait(100)
    settle()
    rows = np.flatnonzero(coloured(plot.canvas, "blue").any(axis=1))  # less those of grid lines
    assert np.ptp(rows) > 0.75 * plot.item.vb.height() and rows.size > np.ptp(rows) / 2


def test_cursors_and_decibels(outer):
    waveform = outer.show_workspace("Vibration").waveform
    waveform.time_cursor.click()
    waveform.cursor_lines.move_to(1.0, 1.02)
    assert "20 ms = 50 Hz" in waveform.plot.readout.text()
    plot = outer.show_page("levels").view.spectrum
    plot.cursor_choice.setCurrentText("Harmonics")
    plot.cursor_lines.move_to(100)
    assert [line.value() for line in plot.cursor_lines.followers[:2]] == [200, 300]
    plot.cursor_choice.setCurrentText("Sidebands")
    plot.cursor_lines.move_to(1000, 1030)
    plot.cursor_lines.move_to(2000)
    assert [line.value() for line in plot.cursor_lines.followers[3:5]] == pytest.approx(
        [1970, 2060]
    )
    in_db = np.array(list(plot.table()[1]))[:, 1]
    plot.db.click()
    assert 20 * np.log10(np.array(list(plot.table()[1]))[:, 1].max()) == pytest.approx(in_db.max())


def test_a_plot_exports_as_csv_and_png(outer, settle, choose_file, tmp_path):
    plot = outer.show_page("levels").view.spectrum
    for action, name in zip(plot.menu_button.menu().actions()[1:], ("p.png", "p.csv"), strict=True):
        choose_file(tmp_path / name)
        action.trigger()
        settle()
    header, *rows = csv.reader((tmp_path / "p.csv").read_text("utf-8-sig").splitlines())
    assert header[0] == "Frequency (Hz)"
    assert len(rows) == outer.session.outcomes["levels"].result[0].amplitude.size
    assert QImage(str(tmp_path / "p.png")).width() == 2 * plot.canvas.width()


def test_the_bearing_editor_follows_typing_and_saves(window, qtbot):
    window.sidebar.edit.click()
    editor = window.sidebar.editor
    typed = {
        "pitch_diameter_mm": "100",
        "element_diameter_mm": "100",
        "elements": "12",
        "contact_angle_deg": "0",
    }
    for key, text in typed.items():
        qtbot.keyClicks(editor.fields[key], text)
    qtbot.keyClicks(editor.name, "<b>x</b>")
    assert "must be smaller" in editor.message.text() and not editor.save.isEnabled()
    qtbot.keyClick(editor.fields["element_diameter_mm"], Qt.Key.Key_Backspace)
    assert editor.table.cells["outer"][1].text() == "5.400"
    editor.save.click()
    assert find_bearing("<b>x</b>") == window.session.setup.bearing
    assert window.sidebar.bearing.currentText() == "<b>x</b>"


def test_markup_in_a_name_stays_text(window, settle):
    made = simulated(seconds=1)
    channel = replace(made.channels[0], info=replace(made.channels[0].info, name="<b>x</b>"))
    window.open(replace(made, channels=(channel,)))
    settle()
    window.findings.chips["levels"].click()
    assert "<b>x</b>: RMS" in window.findings.sentence.toPlainText()


def test_another_capture_in_the_middle_of_a_job_leaves_nothing_stale(window, settle):
    window.open(simulated("demo"))
    window.open(simulated(seconds=2, vibration__fault="none"))
    settle()
    assert "strain" not in window.session.outcomes
    assert window.findings.sentence.toPlainText().startswith("SOUND")


def test_quitting_in_the_middle_of_jobs_stops_them(window):
    window.open(simulated("demo"))
    for key in ANALYSES:
        window.session.run(key)
    assert window.close()
    assert not window.session.jobs.busy() and window.session.outcomes == {}


def test_empty_pages_say_what_to_do(window):
    for key in ANALYSES:
        assert window.show_page(key).message.text().startswith("Open a capture")


def test_every_workspace_fits_a_field_laptop(window, settle):
    window.open(simulated("demo", seconds=6))
    settle()
    for name in QUESTIONS:
        window.show_workspace(name)
        settle()
    assert window.minimumSizeHint().width() <= 1366 and window.minimumSizeHint().height() <= 700


def test_theme_and_layout_are_remembered(window, qtbot):
    window.set_theme("dark")
    window.sidebar.parent().setSizes([300, 1000])
    width = window.sidebar.width()
    window.close()
    theme.apply("light")
    again = MainWindow()
    qtbot.addWidget(again)
    again.resize(window.size())
    again.show()
    assert (theme.current(), again.sidebar.width()) == ("dark", width)


def test_the_window_names_no_command_line_flag(window, settle):
    made = simulated(seconds=1)
    window.open(replace(made, about=replace(made.about, bearing=None)))
    settle()
    assert "bearing is not known" in window.show_page("diagnose").message.text()
    assert "--" not in window.findings.sentence.toPlainText()


def test_a_new_capture_opens_on_a_page_with_a_result(outer):
    outer.show_page("compare")
    outer.open(simulated(seconds=1))
    assert outer.workspaces.current_key() == "diagnose"


def test_the_history_comes_back_on_the_bearing_last_used(outer, settle, qtbot, until):
    for turbine in ("T01", "T02"):
        outer.keep()
        settle()
        dialog = outer.show_workspace("History").dialog
        for box, name in zip(dialog.names, ("Moor", turbine, "Blade A"), strict=True):
            box.setEditText(name)
        dialog.keep.click()
        settle()
    again = MainWindow()
    qtbot.addWidget(again)
    again.show()
    place = again.show_workspace("History").place
    until(place.count)
    assert place.currentText() == "Moor / T02 / Blade A"
