"""Each of the three users, from the start view to their goal, by mouse and keyboard."""

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from acquisition.formats import open_capture
from tests.acquisition.ni.fake_driver import FakeDriver
from tests.support import saved, simulated
from widgets.importing import ImportDialog


def click(widget, at=None):
    assert widget.isVisible() and widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or widget.rect().center())


def click_tab(bar, title):
    index = [bar.tabText(i) for i in range(bar.count())].index(title)
    click(bar, bar.tabRect(index).center())


def answer(button_text):
    """Presses a button of the next question that opens."""

    def look():
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            next(each for each in box.buttons() if button_text in each.text()).click()
        else:
            QTimer.singleShot(10, look)

    QTimer.singleShot(0, look)


def test_the_field_engineer_learns_how_bad_and_whether_it_grew(
    window, settle, choose_file, tmp_path
):
    for month, size_mm in ((3, 7), (9, 10)):
        choose_file(
            saved(tmp_path / f"{month}.tdms", "spall", seconds=10, vibration__spall_mm=size_mm)
        )
        click(window.sidebar.open)
        settle()
        assert "inner race" in window.findings.sentence.toPlainText()
        click(window.sidebar.keep)
        settle()
        history = window.show_workspace("History")
        if month == 3:  # the next visit is offered the same bearing
            for box, name in zip(history.dialog.names, ("Moor", "T07", "Blade A"), strict=True):
                QTest.keyClicks(box.lineEdit(), name)
        history.dialog.date.setDate(history.dialog.date.date().addMonths(month - 12))
        QTest.keyClicks(history.dialog.note, "Metal in the grease")
        taken = history.dialog.date.text()
        click(history.dialog.keep)
        settle()
    assert history.table.rowCount() == 2 and len(history.overlay.table()[0]) == 4
    assert "beyond the uncertainty" in history.sentence.text()
    QTest.keyClicks(history.limit, "9,5\r")
    settle()
    assert "above your limit of 9.5 mm" in history.sentence.text()
    choose_file(tmp_path / "report.html")
    click(window.sidebar.report)
    settle()
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Moor / T07 / Blade A" in page and "above your limit" in page.partition("<h2>")[0]
    assert f"taken {taken}" in page and "Metal in the grease" in page


def test_a_report_takes_four_actions(window, settle, choose_file, tmp_path):
    choose_file(saved(tmp_path / "a.tdms", seconds=2))
    click(window.welcome.open)  # and choose the file
    settle()
    choose_file(tmp_path / "a.pdf")
    click(window.sidebar.report)  # and name it
    settle()
    assert (tmp_path / "a.pdf").stat().st_size > 50_000


def test_the_operator_zeroes_records_and_cannot_lose_it(window, until, press, settle, monkeypatch):
    FakeDriver().install(monkeypatch)

    def set_up():
        dialog = QApplication.activeModalWidget()
        until(lambda: not dialog.jobs.busy())
        answer("Zero")
        click(dialog.panel.buttons["zero"])
        until(lambda: not dialog.jobs.busy())
        click(dialog.panel.buttons["start"])

    QTimer.singleShot(0, set_up)
    click(window.welcome.rig)
    live = window.live
    until(lambda: live.monitor)
    press("C", "Ctrl+R")
    until(lambda: live.monitor.recording.size_bytes > 100_000)
    press("M")
    answer("Cancel")
    assert not window.close()
    press("Ctrl+R")
    until(live.recordings.saved.isVisible)
    capture = open_capture(live.recordings.last_path)
    assert len(capture.about.markers) == 1 and "zero_v" in capture.about.rig_toml
    assert not any(channel.gaps for channel in capture.channels)
    press("Ctrl+Shift+O")
    until(lambda: window.session.opened)
    assert window.sidebar.source.text() == capture.name


def test_the_analyst_opens_a_bare_file_and_questions_the_size(
    window, until, settle, choose_file, tmp_path
):
    np.savetxt(tmp_path / "bare.txt", simulated("spall", seconds=10).channels[0].read(), "%.6f")
    choose_file(tmp_path / "bare.txt")
    click(window.welcome.open)
    until(lambda: window.findChild(ImportDialog))
    QTest.keyClicks(window.findChild(ImportDialog).rate_field, "10000")
    click(window.findChild(ImportDialog).open_button)
    settle()
    assert "bearing is not known" in window.findings.sentence.toPlainText()
    QTest.keyClicks(window.sidebar.bearing, "pitch-1m")
    QTest.keyClicks(window.sidebar.rpm, "4,1\r")
    settle()
    assert window.session.outcomes["spall"].data["size_mm"] == pytest.approx(9, rel=0.03)
    click(window.findings.chips["spall"])
    view = window.show_page("spall").view
    click_tab(view.tabs.tabBar(), "Each pair")
    click(view.stepper.next_button)
    click(view.stepper.reject_button)
    assert "edited" in window.findings.sentence.toPlainText().lower()
    choose_file(tmp_path / "report.html")
    click(window.sidebar.report)
    settle()
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "edited" in page.lower() and "--bearing pitch-1m --rate 10000 --rpm 4.1" in page


def test_a_folder_is_ranked_and_its_worst_capture_opened(window, settle, choose_file, tmp_path):
    saved(tmp_path / "farm" / "a.tdms", seconds=2, vibration__fault="none")
    saved(tmp_path / "farm" / "b.tdms", seconds=2)
    choose_file(tmp_path / "farm")
    click(window.welcome.batch)
    choose_file(tmp_path / "farm.csv")
    click(window.batch.start)
    settle()
    table = window.batch.table
    assert [table.item(i, 0).text() for i in range(2)] == ["▲ Fault", "● Sound"]
    table.setCurrentCell(0, 0)
    QTest.keyClick(table, Qt.Key.Key_Return)
    settle()
    assert window.session.opened.name == "b.tdms" and not window.batch.isVisible()
    window.show_batch()
    assert window.batch.isVisible() and table.rowCount() == 2
