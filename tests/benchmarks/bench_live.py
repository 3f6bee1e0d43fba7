"""The Live workspace under load, recording and analysing continuously in the real window.

Each load runs in a process of its own, on the display if there is one (on a server, put
`xvfb-run -a` in front). PITCHSCOPE_LIVE_SECONDS sets the length of the main run, 600 by default;
it writes 1.8 MB a second to the temporary folder. One load alone:

    python -m tests.benchmarks.bench_live --seconds 30 --sensors 4
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time

import numpy as np

from tests.benchmarks.harness import Row
from tests.support import ROOT

RATE_HZ, GAUGE_RATE_HZ = 51_200, 1000
HIGHER_SENSORS = (8, 16, 32, 64)
PROBE_S = 0.005
FLAT_MB_PER_MINUTE = 2.0


def speed():
    seconds = float(os.environ.get("PITCHSCOPE_LIVE_SECONDS", 600))
    run = _in_own_process(seconds, 4)
    what = f"Live, 4 × 51.2 kHz + 16 × 1 kHz for {seconds:g} s ({run['platform']})"
    lost, fps, delay_ms, slope = (run[key] for key in ("lost", "fps", "p99_ms", "mb_per_minute"))
    yield Row(f"{what}: samples lost", f"{lost} of {run['samples']:,}", target="0", met=lost == 0)
    yield Row("Live: frames a second", f"{fps:.1f}", target="≥ 30", met=fps >= 30)
    delays = f"{delay_ms:.0f} ms (longest {run['longest_ms']:.0f} ms)"
    yield Row("Live: 99th percentile of loop delay", delays, target="< 50 ms", met=delay_ms < 50)
    yield Row(
        "Live: memory growth once the buffers are full",
        f"{slope:+.1f} MB a minute at {run['mb']:.0f} MB",
        target=f"< {FLAT_MB_PER_MINUTE:g} MB a minute",
        met=slope < FLAT_MB_PER_MINUTE if seconds >= 300 else None,
    )
    yield Row("Live: rounds of analysis that landed", f"{run['rounds']}", met=run["rounds"] > 0)
    held, limit, probe_s = 4 if _holds(run) else 0, "the most tried", min(seconds, 30)
    for sensors in HIGHER_SENSORS if held else ():
        if not _holds(run := _in_own_process(probe_s, sensors)):
            limit = (
                f"{sensors} gave {run['fps']:.0f} frames a second, {run['p99_ms']:.0f} ms, "
                f"{run['lost']} lost, {run['behind_s']:.1f} s behind"
            )
            break
        held = sensors
    highest = f"{held} × 51.2 kHz + 16 × 1 kHz ({limit})" if held else "none"
    yield Row(f"Live: highest load that holds for {probe_s:g} s", highest)


def _holds(run):
    # The simulator cannot overrun as a device would; it falls behind instead.
    return run["lost"] == 0 and run["behind_s"] < 2 and run["fps"] >= 30 and run["p99_ms"] < 50


def _in_own_process(seconds, sensors):
    command = [sys.executable, "-m", __name__, f"--seconds={seconds}", f"--sensors={sensors}"]
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


def measure(seconds, sensors):
    """Run one load in this process."""
    from app.qt_start import start_qt
    from app.threads import limit_library_threads

    limit_library_threads()
    application, _ = start_qt(on_screen=True)

    from acquisition.live import SimulatedSource
    from app.catalog import find_scenario
    from app.gui.launch import main_window, run_until

    changes = {"vibration.rate_hz": RATE_HZ, "vibration.sensors": sensors}
    scenario = find_scenario("demo", changes | {"strain.rate_hz": GAUGE_RATE_HZ})
    with main_window(application) as window:
        window.start_source(SimulatedSource(scenario))
        live = window.live
        run_until(lambda: live.monitor or live.fault.isVisible())
        run_until(window.session.analysing)  # the head start is over
        live.recordings.record.trigger()
        recording = live.recordings.current
        figures = _watch(window, seconds)
        recording.stop()
        recording.wait()
        assert recording.error is None, recording.error
    return figures | _audit(recording, scenario) | {"platform": application.platformName()}


def _watch(window, seconds):
    """Count painted frames, and how late a 5 ms timer is, while the window runs."""
    import psutil
    from PySide6.QtCore import QEvent, QObject, Qt, QTimer

    from app.gui.launch import run_until

    scope, monitor, process = window.live.display.scope, window.live.monitor, psutil.Process()
    frames, beats, memory, behind, rounds = set(), [], [], [], []

    class FrameCounter(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint and scope.frame:
                frames.add(scope.frame.view.stop_s)  # a picture counts only if it has moved
            return False

    def beat():
        beats.append(now := time.perf_counter())
        if now - began > len(memory) / 4:
            memory.append((now - began, process.memory_info().rss / 1e6))
            behind.append(now - began - (monitor.buffer().stop_s - first_s))

    scope.installEventFilter(counter := FrameCounter())
    window.session.outcome_changed.connect(lambda key: key == "diagnose" and rounds.append(key))
    timer = QTimer(interval=round(1000 * PROBE_S), timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(beat)
    began, first_s, cpu_s = time.perf_counter(), monitor.buffer().stop_s, time.thread_time()
    timer.start()
    run_until(lambda: time.perf_counter() - began >= seconds)
    timer.stop()
    scope.removeEventFilter(counter)
    delays_ms = 1000 * np.maximum(np.diff(beats) - PROBE_S, 0)
    # Each round of analysis takes and returns memory, so the trend is that of the medians.
    parts = np.array_split(np.array(memory[len(memory) // 5 :]), 8)
    times_s, sizes_mb = np.transpose([np.median(part, axis=0) for part in parts])
    return {
        "fps": len(frames) / seconds,
        "p99_ms": np.percentile(delays_ms, 99),
        "longest_ms": delays_ms.max(),
        "gui_cpu_ms_per_frame": 1000 * (time.thread_time() - cpu_s) / max(len(frames), 1),
        "behind_s": max(behind),
        "mb": sizes_mb[-1],
        "mb_per_minute": 60 * np.polyfit(times_s, sizes_mb, 1)[0],
        "rounds": len(rounds),
    }


def _audit(recording, scenario):
    """Simulate the run again, and count the samples that the file lacks or has wrong."""
    from acquisition.formats import open_capture
    from acquisition.simulation.rig import build_rig

    capture, samples, lost = open_capture(recording.path), 0, 0
    edges_s = [*np.arange(recording.start_s, recording.reached_s, 5.0), recording.reached_s]
    for generator in build_rig(scenario)[1]:
        generator.advance(edges_s[0])
        at = 0
        for edge_s in edges_s[1:]:
            expected = generator.advance(edge_s)
            for info, row in zip(generator.stream.channels, expected, strict=True):
                found = capture.channel(info.name).read(at, at + row.size)
                lost += row.size - np.count_nonzero(np.abs(found - row[: found.size]) < 1e-6)
            at, samples = at + expected.shape[1], samples + expected.size
    return {"samples": samples, "lost": int(lost)}


def main():
    parser = argparse.ArgumentParser(description="Measure the Live workspace under one load.")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--sensors", type=int, default=4, help="accelerometers at 51.2 kHz")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["PITCHSCOPE_HOME"] = home
        print(json.dumps(measure(arguments.seconds, arguments.sensors)))


if __name__ == "__main__":
    main()
