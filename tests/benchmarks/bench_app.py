"""The application as a whole: start-up, the job pool, long captures and the demo."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info

from acquisition.capture import About, Capture, Channel, ChannelInfo, Kind
from acquisition.formats.tdms import save_capture
from app.analyses.entry import Setup
from app.analyses.running import run_analysis
from app.analyses.table import ANALYSES
from app.catalog import find_bearing
from tests.benchmarks.harness import Row, best_seconds, faster_row, scaling_row, skipped
from tests.support import ROOT, saved, simulated

_WINDOW = """
import os
from app.threads import limit_library_threads
limit_library_threads()
from app.commands.window import start_qt
application, _ = start_qt(on_screen=False)
from app.gui.launch import main_window
with main_window(application, on_screen=False) as window:
    application.processEvents()
    window.grab()
    os._exit(0)
"""
_WINDOW_LIBRARIES = (
    "import os, numpy, scipy.signal, pywt, PySide6.QtWidgets, pyqtgraph; os._exit(0)"
)


def _python(*arguments, home):
    environment = {**os.environ, "PITCHSCOPE_HOME": str(home)}
    environment.pop(
        "PYTHONDONTWRITEBYTECODE", None
    )  # installed, we are compiled like the libraries
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=ROOT, env=environment, check=True, capture_output=True
    ).stdout


def accuracy():
    with tempfile.TemporaryDirectory() as home:
        reply = _python(
            "-m", "app", "demo", "--json", "--screenshot", Path(home, "a.png"), home=home
        )
    size_mm = json.loads(reply)["findings"]["spall"]["size_mm"]
    error = abs(size_mm / 9 - 1)
    yield Row(
        "Demo, simulated 9 mm spall",
        f"{size_mm:.2f} mm",
        "",
        f"{error:.1%} off",
        "≤ 5 %",
        error <= 0.05,
    )


def speed():
    with tempfile.TemporaryDirectory() as folder:
        yield from _start_up(Path(folder))
        yield from _side_by_side()
        yield from _long_capture(Path(folder))
    small, large = (partial(_run, "levels", simulated("spall", seconds=s)) for s in (30, 300))
    yield scaling_row("Levels, spectrum and STFT", small, large)


def _run(key, capture):
    return run_analysis(ANALYSES[key], capture, Setup())


def _turn_about(works, repeats):
    """The best time of each. They take turns, so that a slow spell of the machine falls on all."""
    return np.min([[best_seconds(work, 1) for work in works] for _ in range(repeats)], axis=0)


def _start_up(home):
    capture = saved(home / "a.tdms", "spall", seconds=10)
    for what, ours, libraries in (
        ("Window ready", ("-c", _WINDOW), _WINDOW_LIBRARIES),
        ("`info` on a 10 s TDMS file", ("-m", "app", "info", capture), "import numpy, nptdms"),
    ):
        runs = [partial(_python, *words, home=home) for words in (ours, ("-c", libraries))]
        ours_s, floor_s = _turn_about(runs, 8)
        ratio = ours_s / floor_s
        beside = f"importing its libraries: {floor_s:.3g} s"
        yield Row(what, f"{ours_s:.3g} s", beside, f"{ratio:.2f}× as long", "≤ 1.5×", ratio <= 1.5)


def _findings(mapping, key, captures):
    return [outcome.finding for outcome in mapping(partial(_run, key), captures)]


def _side_by_side():
    """Two equal jobs, since the longer of two unequal ones would set the time."""
    with ThreadPoolExecutor(2) as pool:
        for rate_hz, key in product((10_000, 51_200), ("diagnose", "spall")):
            captures = [simulated("spall", seconds=60, vibration__rate_hz=rate_hz)] * 2
            in_turn, at_once = (partial(_findings, each, key, captures) for each in (map, pool.map))
            assert in_turn() == at_once()
            what = f"Two `{key}` jobs at once, each 60 s at {rate_hz / 1000:g} kHz"
            yield faster_row(what, *_turn_about((at_once, in_turn), 4), "in turn", 1.6)
    most = max(library["num_threads"] for library in threadpool_info())
    yield Row("Threads of each numerical library", str(most), target="1", met=most == 1)


class _Repeated:
    """An hour of samples that takes the memory of a few seconds."""

    def __init__(self, samples, size):
        self._samples, self._size = samples.astype(np.float32), size

    def __len__(self):
        return self._size

    def __getitem__(self, where):
        return self._samples[np.arange(*where.indices(self._size)) % self._samples.size]


def _long_capture(home):
    what = "One hour, 20 channels at 10.24 kHz"
    if shutil.disk_usage(home).free < 8e9:
        yield skipped(what, "it needs 8 GB of free disk")
        return
    samples = _Repeated(
        simulated("spall", vibration__rate_hz=10_240).channels[0].read(), 3600 * 10_240
    )
    infos = (ChannelInfo(f"Accel {n + 1}", "g", 10_240.0, Kind.VIBRATION) for n in range(20))
    about = About(bearing=find_bearing("pitch-1m"), rpm=4.1, simulated=True)
    path = home / "hour.tdms"
    save_capture(path, Capture(tuple(Channel(info, samples) for info in infos), about))
    what += f" ({path.stat().st_size / 1e9:.1f} GB)"
    first_s, peak_mb = json.loads(_python("-m", __name__, path, home=home))
    yield Row(f"{what}: first picture", f"{first_s:.2f} s", target="≤ 3 s", met=first_s <= 3)
    yield Row(
        f"{what}: peak memory, analysed and browsed",
        f"{peak_mb:.0f} MB",
        target="< 1000 MB",
        met=peak_mb < 1000,
    )


def _browse(path):
    """Opens `path` in the window, zooms and pans through it, and prints the time and memory."""
    import psutil

    from app.qt_start import start_qt

    application, _ = start_qt(on_screen=False)
    from app.gui.launch import main_window, run_until

    process, peak = psutil.Process(), [0]

    def wait(condition):
        run_until(lambda: peak.append(process.memory_info().rss) or condition())

    with main_window(application, on_screen=False) as window:
        start = time.perf_counter()
        window.open(path)
        plot = window.show_workspace("Vibration").waveform.plot
        wait(lambda: plot.table()[0])
        window.grab()
        first_s = time.perf_counter() - start
        for at_s in range(100, 3500, 400):
            for span_s in (600, 30, 0.1):
                plot.item.setXRange(at_s, at_s + span_s, padding=0)
                rest = time.perf_counter() + 0.1
                wait(
                    lambda rest=rest: (
                        time.perf_counter() > rest and not window.session.jobs.busy("waveform")
                    )
                )
        wait(lambda: not window.session.jobs.busy())
    print(json.dumps([first_s, max(peak) / 1e6]))


if __name__ == "__main__":
    _browse(Path(sys.argv[1]))
