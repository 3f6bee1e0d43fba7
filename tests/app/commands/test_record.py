import signal
import sys
import threading
import time

import pytest

from acquisition.formats.tdms import read_tdms
from acquisition.rig import Sensor, write_rig
from app.sources import find_source
from tests.acquisition.ni.fake_driver import FakeDriver, without_driver
from tests.benchmarks.bench_recording import killed, recording, wrong_samples


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.tdms"


@pytest.fixture
def record(cli, path):
    return lambda source, *more: cli("record", "--source", source, "-o", path, *more)


def test_a_timed_recording_holds_exactly_what_the_simulator_made(record, path):
    reply = record("sim", "--seconds", 0.3, "--note", "jack at 2 t", "--json").json
    capture = read_tdms(path)
    assert (reply["seconds"], reply["simulated"], reply["warnings"]) == (0.3, True, [])
    assert [len(c) for c in capture.channels] == [round(0.3 * c.rate_hz) for c in capture.channels]
    assert wrong_samples(capture, "demo") == 0
    assert capture.about.bearing and capture.about.notes.endswith("jack at 2 t")
    before = path.read_bytes()
    again = record("sim", "--seconds", 0.1)
    assert again.code == 2 and "already exists" in again.err and path.read_bytes() == before


def test_a_killed_recording_opens_with_right_samples(path):
    capture, _ = killed(path, "spall", 0.63)
    assert len(capture.channels[0]) > 0 and wrong_samples(capture, "spall") == 0


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one process")
def test_ctrl_c_closes_the_file_whole(path):
    with recording(path, "spall") as process:
        process.send_signal(signal.SIGINT)
        assert "Wrote" in process.communicate(timeout=30)[0] and process.returncode == 0
    assert read_tdms(path).warnings == () and wrong_samples(read_tdms(path), "spall") == 0


def test_what_cannot_start_says_why_and_leaves_no_file(record, cli, path, monkeypatch):
    without_driver(monkeypatch)
    runs = {
        "driver is not installed": record("full"),
        "no rig or file 'nope'": record("nope"),
        "no scenario or file 'nope'": record("sim:nope"),
        "no bridges": record("sim", "--calibrate"),
        "out.tdms": cli("record", "--source", "sim", "-o", path.with_suffix(".csv")),
        "does not exist": cli("record", "--source", "sim", "-o", path / "x.tdms"),
    }
    FakeDriver().install(monkeypatch).silent = True
    monkeypatch.setattr("acquisition.ni.reader.SILENCE_S", 0.0)
    runs["Nothing was recorded"] = record("spall-size")
    for words, run in runs.items():
        assert run.code == 2 and words in run.err
    assert list(path.parent.iterdir()) == []


def test_a_rig_is_recorded_to_one_end_and_a_dead_gauge_is_reported(record, path, monkeypatch):
    FakeDriver().install(monkeypatch).open_gauges = {"cDAQ1Mod2/ai6"}
    run = record("full", "--seconds", 0.25, "--json")
    assert [each["rate_hz"] for each in run.json["channels"][3:5]] == [51200, 1000]
    assert "'G7' read as open" in run.err
    assert [c.stop_s for c in read_tdms(path).channels[:20]] == pytest.approx([0.25] * 20)


def test_unplugging_keeps_the_file(record, path, monkeypatch):
    driver = FakeDriver().install(monkeypatch)

    def unplug():
        while not any(task.read for task in driver.made):
            time.sleep(0.01)
        driver.removed.add("cDAQ1Mod1")

    threading.Thread(target=unplug, name="pitchscope-unplug", daemon=True).start()
    run = record("spall-size", "--seconds", 30)
    assert run.code == 2 and "unplugged" in run.err and "is whole" in run.err
    assert "A fault ended the recording" in read_tdms(path).warnings[0]


@pytest.mark.parametrize("own_file", [False, True])
def test_calibration_is_saved_for_the_next_run(record, path, monkeypatch, own_file):
    FakeDriver().install(monkeypatch)
    name = str(path.with_name("rig.toml")) if own_file else "ring-stress"
    if own_file:
        write_rig(path.with_name("rig.toml"), find_source("ring-stress").rig)
    assert record(name, "--calibrate", "--seconds", 0.1).code == 0
    assert all(gauge.calibration.shunt_gain for gauge in find_source(name).rig.used(Sensor.GAUGE))
    assert abs(read_tdms(path).channel("G8").read()).max() < 1
