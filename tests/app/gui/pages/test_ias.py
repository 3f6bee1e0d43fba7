import pytest
from PySide6.QtWidgets import QFileDialog

from analysis.finding import State
from app.analyses.entry import Setup
from app.catalog import find_bearing
from tests.app.speed.records import SPALLED, write_healthy, write_record


@pytest.fixture
def answer(monkeypatch):
    def choose(folder=None, saved=None):
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(saved), ""))

    return choose


def test_learn_a_baseline_then_judge_and_trend(window, settle, answer, tmp_path):
    later = tmp_path / "later"
    write_record(later / "a.npy")
    write_record(later / "b.npy", speed=2.0)
    spalled = write_record(later / "c.npy", SPALLED)
    window.open(spalled, Setup(bearing=find_bearing("mm82-main"), pulses_per_rev=512))
    settle()
    page = window.show_page("ias")
    assert page.view.table.item(4, 4).text() == "above the noise"
    assert not any(plot.is_empty() for plot in (page.view.speed, page.view.spectrum))

    answer(later)
    page.trend.folder_button.click()
    assert "needs a baseline" in page.trend.message.text()

    answer(write_healthy(tmp_path / "healthy"), tmp_path / "baseline.json")
    page.trend.learn_button.click()
    settle()
    assert page.outcome.finding.state is State.FAULT
    assert page.view.table.item(4, 4).text() == "▲ alarm"

    answer(later)
    page.trend.folder_button.click()
    settle()
    notes = page.trend.notes.toPlainText()
    assert "1 of 2 scored records raise an alarm, first in c.npy" in notes
    assert "b.npy was not scored" in notes
    assert [row[0] for row in page.trend.map.table()[1]] == ["a.npy", "b.npy", "c.npy"]


def test_run_the_virtual_drivetrain_and_open_it(window, settle, answer, tmp_path):
    page = window.show_page("ias")
    model = page.drivetrain
    model.defect.setCurrentText("D5")
    model.seconds.setValue(15)
    assert not model.open_button.isEnabled()
    model.run_button.click()
    settle()
    assert "in D5" in model.loads.readout.text()

    answer(saved=tmp_path / "run.tdms")
    model.save_button.click()
    model.open_button.click()
    settle()
    assert window.session.capture.about.simulated
    assert list(window.session.outcomes) == ["ias"]
    assert page.outcome.data["indicators"]["SH12"] > 1e-5
    assert (tmp_path / "run.tdms").stat().st_size > 0
