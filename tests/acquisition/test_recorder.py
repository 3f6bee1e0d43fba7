import errno
import os
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from acquisition.capture import About, ChannelInfo, Kind, Marker
from acquisition.formats.tdms import read_tdms
from acquisition.recorder import Recorder
from acquisition.source import Block, Layout, SourceError, Stream

FAST = Stream("fast", tuple(ChannelInfo(n, "g", 1000.0, Kind.VIBRATION, -0.04) for n in "ab"))
PULSES = Stream("pulses", (ChannelInfo("enc", "s", kind=Kind.COUNTER, start_s=4.9),))
LAYOUT = Layout("rig", (FAST, PULSES), About(rpm=4.1, notes="From the rig"))
SIGNAL = np.random.default_rng(0).normal(size=(2, 20_000))


def block(start, stop):
    return Block("fast", start, SIGNAL[:, start:stop])


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("acquisition.recorder.FLUSH_S", 0.01)
    return tmp_path / "r.tdms"


def test_pre_trigger_overlap_gap_markers_and_notes(path, monkeypatch):
    monkeypatch.setattr("acquisition.recorder.SEGMENT_SAMPLES", 700)
    recorder = Recorder(path, LAYOUT)
    for each in (block(5000, 7000), block(6500, 7500), block(7000, 7100), block(9000, 9100)):
        recorder.take(each)
    recorder.take(Block("pulses", 40, np.full((1, 3), 0.1)))
    recorder.take(Block("pulses", 44, np.full((1, 2), 0.1)))
    recorder.mark(6.0, "jack on")
    recorder.note("half \udc80 a letter")
    recorder.close()
    recorder.take(block(9100, 9200))
    recorder.close()

    capture = read_tdms(path)
    expected = SIGNAL[1, 5000:9100].copy()
    expected[2500:4000] = np.nan
    assert np.array_equal(capture.channel("b").read(), expected, equal_nan=True)
    assert (capture.channel("b").gaps, capture.channel("b").info.start_s) == (((2500, 4000),), 4.96)
    assert (capture.channel("enc").gaps, capture.channel("enc").info.start_s) == (((3, 4),), 4.9)
    assert capture.about.markers == (Marker(6.0, "jack on"),)
    assert (capture.about.notes, capture.about.rpm) == ("From the rig\nhalf ? a letter", 4.1)
    assert recorder.error is None and recorder.size_bytes == path.stat().st_size


def test_a_running_recording_can_be_read_and_is_never_overwritten(path):
    recorder = Recorder(path, LAYOUT)
    empty = recorder.size_bytes
    recorder.take(block(0, 500))
    until(lambda: recorder.size_bytes > empty)
    with pytest.raises(SourceError, match="already exists"):
        Recorder(path, LAYOUT)
    capture = read_tdms(path)
    recorder.close()
    assert len(capture.channel("a")) == 500 and "not closed" in capture.warnings[0]
    assert read_tdms(path).warnings == ()


class SmallDisk:
    """A file that takes what fits, and then fails as the system does."""

    def __init__(self, file, room, code):
        self._file, self._room, self._code = file, room, code

    def write(self, data):
        if (left := self._room - self._file.tell()) <= 0:
            raise OSError(self._code, os.strerror(self._code))
        return self._file.write(data[:left])

    def __getattr__(self, name):
        return getattr(self._file, name)


@pytest.mark.parametrize(
    ("code", "words"),
    [(errno.ENOSPC, "is full. Free"), (errno.EFBIG, "FAT32"), (errno.EIO, "still connected")],
)
def test_a_failing_disk_closes_the_file_whole(path, monkeypatch, code, words):
    with monkeypatch.context() as patch:
        real = Path.open
        patch.setattr(Path, "open", lambda *a, **k: SmallDisk(real(*a, **k), 45_000, code))
        recorder = Recorder(path, LAYOUT)
    for start in range(0, 5000, 1000):
        size = recorder.size_bytes
        recorder.take(block(start, start + 1000))
        until(lambda size=size: recorder.size_bytes > size or recorder.error)
    recorder.close()
    capture = read_tdms(path)
    assert words in str(recorder.error)
    assert capture.warnings == (f"A fault ended the recording: {recorder.error}",)
    assert np.array_equal(capture.channel("a").read(), SIGNAL[0, :2000])


@pytest.mark.parametrize("room", [10**9, 100_000])
def test_a_stalled_disk_never_holds_up_the_source(path, monkeypatch, room):
    stalled, go_on = threading.Event(), threading.Event()
    monkeypatch.setattr("os.fsync", lambda _: (stalled.set(), go_on.wait(20)))
    monkeypatch.setattr("acquisition.recorder.MOST_WAITING_BYTES", room)
    recorder = Recorder(path, LAYOUT)
    recorder.take(block(0, 1000))
    assert stalled.wait(20)
    size = recorder.size_bytes
    for start in range(1000, 20_000, 1000):
        recorder.take(block(start, start + 1000))
    recorder.mark(1.0, "while stalled")
    assert recorder.size_bytes == size
    go_on.set()
    recorder.close()
    kept = read_tdms(path).channel("a").read()
    assert np.array_equal(kept, SIGNAL[0, : 20_000 if room > SIGNAL.nbytes else 8000])
    assert ("cannot keep up" in str(recorder.error)) == (room < SIGNAL.nbytes)
