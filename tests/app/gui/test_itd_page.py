import pytest
from PySide6.QtWidgets import QFileDialog

from acquisition.capture import Capture, Channel, ChannelInfo
from tests.analysis.itd.machine import vibration, write_folder


@pytest.fixture
def page(window, settle, tmp_path, monkeypatch):
    folder, model = str(write_folder(tmp_path / "in")), str(tmp_path / "model.json")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: folder)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (model, ""))
    window.open(Capture((Channel(ChannelInfo("Accel", "g", 10_000), vibration("outer", 9)),)))
    settle()
    return window.show_page("itd")


def test_rotations_then_training_then_a_label(page, settle, qtbot):
    page.run_button.click()
    settle()
    assert page.view.report_plots() == [page.view.rotations, page.view.spectra]
    assert not page.view.nearest.isVisible()

    page.tabs.setCurrentWidget(page.training)
    page.training.train_button.click()
    settle()
    assert "sample rate" in page.training.message.text()

    qtbot.keyClicks(page.training.rate, "10000")
    page.training.train_button.click()
    settle()
    assert page.training.confusion.isVisible()
    assert "6 of 6 files" in page.training.notes.toPlainText()

    page.tabs.setCurrentIndex(0)
    settle()
    assert page.outcome.finding.sentence == "Like the examples of 'outer'."
    assert page.view.nearest.isVisible()
    assert page.view.nearest.item(0, 0).text().startswith("outer/")
