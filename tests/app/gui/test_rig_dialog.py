import threading

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from acquisition.formats.tdms import read_tdms
from acquisition.live import SimulatedSource
from acquisition.rig import Sensor, read_rig
from app.gui.rig_dialog import RigDialog, choose_rig
from app.sources import find_source, own_rig_path
from tests.acquisition.ni import fake_driver as fake
from widgets.rig.columns import COLUMNS

KEYS = [column.key for column in COLUMNS]
CONTROL = Qt.KeyboardModifier.ControlModifier


class Operator:
    """Works the dialog by mouse and keyboard."""

    def __init__(self, qtbot):
        self.qtbot, self.dialog = qtbot, RigDialog()
        self.panel, self.table = self.dialog.panel, self.dialog.panel.table
        self.dialog.show()
        self.settle()

    def settle(self):
        self.qtbot.waitUntil(lambda: not self.dialog.jobs.busy(), timeout=30_000)

    def click(self, key):
        assert self.panel.buttons[key].isEnabled()
        self.qtbot.mouseClick(self.panel.buttons[key], Qt.MouseButton.LeftButton)
        self.settle()

    def choose(self, key, text):
        next(a for a in self.panel.buttons[key].menu().actions() if a.text() == text).trigger()

    def cell(self, row, key):
        return self.table.rows.index(row, KEYS.index(key))

    def select(self, key, first, last=None):
        self.table.setCurrentIndex(self.cell(first, key))
        cells = QItemSelection(self.cell(first, key), self.cell(last or first, key))
        self.table.selectionModel().select(cells, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def type(self, text):
        self.qtbot.keyClick(self.table, Qt.Key.Key_F2)
        editor = self.table.indexWidget(self.table.currentIndex())
        self.qtbot.keyClick(editor, Qt.Key.Key_A, CONTROL)
        self.qtbot.keyClicks(editor, text)
        self.qtbot.keyClick(editor, Qt.Key.Key_Return)
        self.qtbot.waitUntil(lambda: self.table.indexWidget(self.table.currentIndex()) is None)

    def values(self, key):
        return [getattr(channel, key) for channel in self.panel.rig().channels]


@pytest.fixture
def driver(monkeypatch):
    return fake.FakeDriver().install(monkeypatch)


@pytest.fixture
def asked(monkeypatch):
    questions = []
    monkeypatch.setattr("app.gui.rig_dialog.confirm", lambda _, q, __: questions.append(q) or True)
    return questions


@pytest.fixture
def begin(qtbot, asked):
    operators = []
    yield lambda: operators.append(Operator(qtbot)) or operators[-1]
    for each in operators:
        each.dialog.reject()


def test_with_no_driver_it_says_so_and_offers_the_simulator(begin, monkeypatch):
    fake.without_driver(monkeypatch)
    user = begin()
    assert "driver is not installed" in user.panel.devices.text()
    assert not any(user.panel.buttons[key].isEnabled() for key in ("start", "zero", "test"))
    assert user.dialog.minimumSizeHint().width() < 1300
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().panel.buttons["simulate"].click())
    assert isinstance(choose_rig(None), SimulatedSource)


def test_typing_fills_the_selection_and_can_be_undone(begin, driver, qtbot):
    user = begin()
    user.select("gauge_factor", 17, 20)
    user.type("2,13")
    assert user.values("gauge_factor")[16:] == [2.0, 2.13, 2.13, 2.13, None]
    user.select("name", 0, 2)
    user.type("<b>Top 09")
    assert user.values("name")[:4] == ["<b>Top 09", "<b>Top 10", "<b>Top 11", "A4"]
    assert user.dialog.isVisible()
    user.select("sensitivity_mv_per_g", 0)
    user.type("ten")
    assert "'ten' is not a number" in user.panel.message.text()
    for _ in range(2):
        qtbot.keyClick(user.table, Qt.Key.Key_Z, CONTROL)
    assert user.panel.rig() == find_source("full").rig


def test_pasting_copying_and_clearing(begin, driver, qtbot):
    user = begin()
    user.select("sensitivity_mv_per_g", 1)
    QApplication.clipboard().setText("101,2\r\n98.7\r\n")
    qtbot.keyClick(user.table, Qt.Key.Key_V, CONTROL)
    assert user.values("sensitivity_mv_per_g")[:4] == [100, 101.2, 98.7, 100]
    user.select("sensitivity_mv_per_g", 1, 3)
    qtbot.keyClick(user.table, Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "101.2\n98.7\n100"
    qtbot.keyClick(user.table, Qt.Key.Key_Delete)
    assert "'A2': give the sensitivity" in user.panel.problem.text()
    assert user.cell(1, "sensitivity_mv_per_g").data().startswith("▲")
    assert not user.panel.buttons["start"].isEnabled()


def test_a_rig_is_built_fitted_to_the_devices_and_started(begin, driver, qtbot):
    driver.devices = {"LabMod1": fake.NI_9235, "LabMod2": fake.NI_9234}
    user = begin()
    user.choose("presets", "direct-drive")
    assert "'cDAQ1Mod1' is not connected" in user.panel.problem.text()
    for _ in range(4):
        user.choose("add", "Gauge")
    user.click("remove")
    user.click("space")
    user.click("assign")
    user.select("name", 0)
    user.click("down")
    user.select("input", 1)
    user.type("LabMod2/ai3")
    qtbot.keyClicks(user.panel.settings.numbers["strain_rate_hz"], "x")
    assert "'1000x' is not a number" in user.panel.problem.text()
    qtbot.keyClick(user.panel.settings.numbers["strain_rate_hz"], Qt.Key.Key_Backspace)
    user.click("start")
    assert [(c.name, c.input, c.ring_angle_deg) for c in user.dialog.source.rig.channels] == [
        ("G1", "LabMod1/ai0", 0),
        ("A1", "LabMod2/ai3", None),
        ("G2", "LabMod1/ai1", 120),
        ("G3", "LabMod1/ai2", 240),
    ]
    assert begin().panel.rig() == user.dialog.source.rig


def test_calibration_runs_off_the_window_thread_and_survives_a_crash(begin, driver, asked):
    threads, null = set(), driver.perform_bridge_offset_nulling_cal_ex
    driver.perform_bridge_offset_nulling_cal_ex = lambda *arguments: (
        threads.add(threading.current_thread()),
        null(*arguments),
    )
    driver.open_gauges = {"cDAQ1Mod3/ai0"}
    user = begin()
    user.click("shunt")
    assert threads and threading.main_thread() not in threads and "unloaded" in asked[0]
    assert "15 of 16" in user.panel.message.text() and "'G9'" in user.panel.message.text()
    assert user.cell(4, "calibration").data() == "+0.100 mV, × 1.0204"
    again = begin()  # the first has not been closed
    assert again.panel.rig() == user.panel.rig() == find_source("last").rig
    again.choose("presets", "spall-size")
    assert "no rig file holds" in asked[1]


def test_inputs_are_tried_and_released(begin, driver, monkeypatch):
    monkeypatch.setattr("acquisition.rig.readings.TRIAL_S", 0.4)
    driver.open_gauges = {"cDAQ1Mod2/ai6"}
    user = begin()
    user.click("test")
    assert user.panel.message.text() == "▲ Check G7 (open). True sample rates: 51200 Hz, 1000 Hz."
    assert [user.cell(row, "reading").data() for row in (10, 20)] == ["▲ open", "58.59 rpm"]
    driver.held_elsewhere = {"cDAQ1Mod1"}
    user.click("test")
    assert "reserved" in user.panel.message.text()
    driver.held_elsewhere = set()
    user.panel.buttons["test"].click()
    user.dialog.reject()
    assert driver.tasks == {}


def test_files_are_saved_and_opened_and_a_broken_one_changes_nothing(
    begin, driver, tmp_path, monkeypatch, asked
):
    path = tmp_path / "mine.toml"
    for name in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
    user = begin()
    user.table.rows.setData(user.cell(0, "sensor"), "tacho")
    user.table.rows.setData(user.cell(1, "enabled"), 0, Qt.ItemDataRole.CheckStateRole)
    user.click("save")
    saved = read_rig(path)
    assert saved.channels[0].sensor is Sensor.TACHO and not saved.channels[1].enabled
    user.choose("presets", "ring-stress")
    user.click("open")
    path.write_text("rpm = = 4", "utf-8")
    user.click("open")
    assert "mine.toml" in user.panel.message.text() and user.panel.rig() == saved and asked == []


def test_an_unreadable_last_rig_is_reported_and_kept(begin, driver):
    own_rig_path("last").write_text("format_version = 9", "utf-8")
    user = begin()
    assert "newer Pitchscope" in user.panel.message.text()
    user.click("close")
    assert own_rig_path("last").read_text("utf-8") == "format_version = 9"


def test_from_the_dialog_to_a_recording_that_survives_an_unplugging(window, driver, qtbot):
    def start_when_ready():
        start = QApplication.activeModalWidget().panel.buttons["start"]
        start.click() if start.isEnabled() else QTimer.singleShot(10, start_when_ready)

    def until(condition):
        qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    window.live.watch.continuous.setChecked(False)
    QTimer.singleShot(0, start_when_ready)
    window.choose_rig()
    until(lambda: window.live.monitor)
    window.activateWindow()
    until(window.isActiveWindow)
    qtbot.keySequence(window, "Ctrl+R")
    until(lambda: window.live.monitor.recording.size_bytes > 100_000)
    driver.removed.add("cDAQ1Mod1")
    until(lambda: window.live.recordings.last_path and not driver.tasks)
    capture = read_tdms(window.live.recordings.last_path)
    assert len(capture.channels) == 21 and "unplugged" in capture.warnings[0]
    assert "cDAQ1Mod3/ai7" in capture.about.rig_toml
