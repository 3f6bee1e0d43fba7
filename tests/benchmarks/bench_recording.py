"""What a killed recording keeps, and how a long capture opens."""

import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from nptdms import TdmsFile

from acquisition.capture import About, ChannelInfo
from acquisition.formats.tdms import read_tdms
from acquisition.formats.tdms.writer import CaptureWriter
from acquisition.recorder import FLUSH_S
from acquisition.simulation.rig import simulate
from app.catalog import find_scenario
from tests.benchmarks.harness import Row, best_seconds, faster_row, scaling_row
from tests.support import ROOT

KILLS, LATEST_S = 20, 4.0
FULL_LOAD = """
bearing = "pitch-1m"
rpm = 4.1
vibration = { sensors = 4, rate_hz = 51200 }
strain = {}
"""


@contextmanager
def recording(path, scenario):
    """`pitchscope record` in a process of its own, from its first samples on the disk."""
    command = [sys.executable, "-m", "app", "record", "--source", f"sim:{scenario}", "-o", path]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            while not path.exists() or path.stat().st_size < 20_000:
                assert process.poll() is None, "record ended by itself"
                time.sleep(0.01)
            yield process
        finally:
            process.kill()


def killed(path, scenario, after_s):
    """The capture that a kill leaves, and the seconds lost since the source was opened."""
    with recording(path, scenario) as process:
        time.sleep(after_s)
        process.kill()
        killed_at = time.time()
    torn = path.read_bytes()
    capture = read_tdms(path)
    assert path.read_bytes() == torn and "not closed" in capture.warnings[0]
    kept_s = min(channel.stop_s for channel in capture.channels if channel.info.rate_hz)
    return capture, killed_at - capture.about.started_at.timestamp() - kept_s


def wrong_samples(capture, scenario):
    """How many kept samples differ from the same scenario simulated afresh, in one piece.

    The tolerance is the simulator's own rounding, which depends on how it is cut into blocks.
    """
    seconds = max(channel.stop_s for channel in capture.channels if channel.info.rate_hz) + 1
    truth = simulate(replace(find_scenario(scenario), seconds=seconds))
    return sum(
        np.count_nonzero(~np.isclose(ours.read(), true.read(0, len(ours)), rtol=0, atol=1e-11))
        for ours, true in zip(capture.channels, truth.channels, strict=True)
    )


def accuracy():
    losses_s, wrong, kept = [], 0, 0
    for after_s in np.random.default_rng(0).uniform(0.1, LATEST_S, KILLS):
        with tempfile.TemporaryDirectory() as folder:
            scenario = Path(folder, "load.toml")
            scenario.write_text(FULL_LOAD, "utf-8")
            capture, lost_s = killed(Path(folder, "killed.tdms"), scenario, after_s)
            wrong += wrong_samples(capture, str(scenario))
        losses_s.append(lost_s)
        kept += sum(map(len, capture.channels))
    yield Row(
        f"Simulated 4 × 51.2 kHz and 16 × 1 kHz, killed at {KILLS} random moments: time lost",
        f"at most {max(losses_s):.2f} s, median {np.median(losses_s):.2f} s",
        target="≤ 1.5 s",
        met=max(losses_s) <= 1.5,
    )
    yield Row("The same: wrong samples", f"{wrong} of {kept:,}", target="0", met=wrong == 0)
    tests = [sys.executable, "-m", "pytest", "-q", "tests/acquisition/ni"]
    run = subprocess.run(tests, cwd=ROOT, capture_output=True, text=True)
    yield Row(
        "nidaqmx on a fake driver: rates, short reads, timeout, overrun, removal, reservation, "
        "no driver",
        run.stdout.splitlines()[-1].partition(" in ")[0],
        target="all pass",
        met=run.returncode == 0,
    )


def long_capture(path, seconds, rate_hz=1000.0):
    """20 channels, cut into segments as the recorder cuts them."""
    infos = [("group", ChannelInfo(f"c{n}", "g", rate_hz)) for n in range(20)]
    writer = CaptureWriter(path, About(), infos)
    samples = np.random.default_rng(0).normal(size=(20, round(rate_hz * FLUSH_S)))
    for number in range(round(seconds / FLUSH_S)):
        writer.write(dict(enumerate(samples + number)))
    writer.close()
    return path


def speed():
    with tempfile.TemporaryDirectory() as folder:
        short = long_capture(Path(folder, "short.tdms"), 360)
        began = time.perf_counter()
        hour = long_capture(Path(folder, "hour.tdms"), 3600)
        yield faster_row("Writing 20 × 1 kHz", time.perf_counter() - began, 3600, "real time", 50)
        open_s = best_seconds(lambda: read_tdms(hour))
        yield Row(
            "Opening a one-hour recording", f"{open_s:.2f} s", target="≤ 2 s", met=open_s <= 2
        )
        ours, second = read_tdms(hour).channels[-1].samples, slice(2_000_100, 2_001_100)
        with TdmsFile.open(hour) as tdms:
            theirs = tdms["group"]["c19"]
            assert np.array_equal(ours[second], theirs[second])
            ours_s, theirs_s = (best_seconds(lambda c=c: c[second], 50) for c in (ours, theirs))
        yield Row("One second of it", f"{ours_s * 1e3:.2f} ms", f"npTDMS: {theirs_s * 1e3:.2f} ms")
        yield scaling_row("Opening a recording", lambda: read_tdms(short), lambda: read_tdms(hour))
