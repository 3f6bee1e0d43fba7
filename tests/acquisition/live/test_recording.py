import numpy as np
import pytest

from acquisition.capture import Marker
from acquisition.formats import open_capture
from acquisition.live.recording import Plan
from acquisition.live.trigger import Trigger
from acquisition.source import SourceError
from analysis.errors import InputError
from app.catalog import find_bearing
from tests.live_rig import PERIOD_S, HandRig


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.tdms"


@pytest.fixture
def rig():
    return HandRig()


@pytest.fixture
def monitor(rig):
    monitor = rig.monitor()
    rig.send(0, 5)
    yield monitor
    monitor.close()


def assert_holds(path, rig, start_s, stop_s):
    accel, gauge, _, encoder = open_capture(path).channels
    for channel, signal in ((accel, rig.signals["Accel"]), (gauge, rig.signals["Gauges"])):
        start, stop = (round(time_s * channel.rate_hz) for time_s in (start_s, stop_s))
        np.testing.assert_array_equal(channel.read(), signal[0, start:stop])
        assert channel.info.start_s == pytest.approx(start / channel.rate_hz)
    # Nothing waits for a counter, so it may begin with the last pulse that had been read.
    assert start_s - 0.1 < encoder.info.start_s <= start_s
    assert encoder.info.start_s + encoder.read().sum() == pytest.approx(stop_s, abs=PERIOD_S)


def test_by_hand_with_markers_notes_and_the_chosen_bearing(rig, monitor, path):
    monitor.mark(1.0, "too early")
    monitor.note("greased")
    recording = monitor.record(Plan(lambda: path, bearing=find_bearing("6205"), rpm=600))
    rig.send(5, 8)
    monitor.mark(7.0, "<b>load on</b>")
    monitor.note("wind rising")
    recording.stop()
    rig.send(8, 9)
    assert recording.wait(30) and recording.error is None
    assert_holds(path, rig, 5, 8)
    about = open_capture(path).about
    assert about.markers == (Marker(7.0, "<b>load on</b>"),)
    assert (about.notes, about.bearing.name, about.rpm) == ("greased\nwind rising", "6205", 600)


def test_for_a_time_ends_by_itself_on_the_sample(rig, monitor, path):
    recording = monitor.record(Plan(lambda: path, seconds=2.25))
    rig.send(5, 9)
    assert recording.wait(30) and recording.complete
    assert_holds(path, rig, 5, 7.25)


@pytest.mark.parametrize(("pre_s", "start_s"), [(2, 5.34), (0, 7.34), (100, 0)])
def test_a_trigger_keeps_what_came_before_it(rig, monitor, path, pre_s, start_s):
    rig.signals["Accel"][0, [9000, 14_680]] = -3  # the first is before it was armed
    recording = monitor.record(Plan(lambda: path, 1.0, Trigger("Accel 1", 2.0, pre_s)))
    rig.send(5, 10)
    assert recording.wait(30)
    assert_holds(path, rig, start_s, 8.34)
    assert open_capture(path).about.markers == (Marker(7.34, "Trigger: Accel 1 at 2"),)


def test_a_trigger_that_never_fires_leaves_no_file(rig, monitor, path):
    recording = monitor.record(Plan(lambda: path, 1.0, Trigger("G2", 2.0)))
    rig.send(5, 10)
    monitor.close()
    assert recording.done and recording.path is None and not path.exists()


def test_a_failing_source_closes_the_file_whole(rig, monitor, path):
    recording = monitor.record(Plan(lambda: path))
    rig.send(5, 6)
    monitor.finish(SourceError("The device was unplugged."))
    assert recording.wait(30) and recording.error is None
    assert_holds(path, rig, 5, 6)
    assert "unplugged" in " ".join(open_capture(path).warnings)
    with pytest.raises(SourceError, match="has stopped"):
        monitor.record(Plan(lambda: path))


def test_an_existing_file_is_left_alone_and_reading_goes_on(rig, monitor, path):
    path.write_bytes(b"precious")
    recording = monitor.record(Plan(lambda: path))
    assert recording.wait(30) and "exists" in str(recording.error)
    rig.send(5, 6)
    assert (path.read_bytes(), monitor.buffer().stop_s) == (b"precious", 6)


@pytest.mark.parametrize(("level", "pre_s"), [(0, 1), (float("nan"), 1), (1, -1)])
def test_an_impossible_trigger_is_refused(level, pre_s):
    with pytest.raises(InputError, match="must be"):
        Trigger("Accel 1", level, pre_s)
