"""BATCN's verdicts, its fault lines beside those of the other methods, and its speed."""

import os
import tempfile
import time
from collections import Counter
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

from acquisition.formats import open_capture
from acquisition.simulation.rig import build_rig, simulate
from analysis.bearing import Orders
from analysis.comparison import TITLES, compare
from analysis.denoise import batcn
from analysis.envelope import diagnose, line_prominence_db
from app.catalog import find_scenario
from tests.analysis.envelope import second_rig
from tests.benchmarks.harness import Row, best_seconds, faster_row, scaling_row, skipped
from tests.support import DATA, truth_rows

FAULTS = ("inner", "outer", "none")
RUNS, SECOND_RIG_RUNS = 20, 6
OTHER_REAL = ("cwru/105.mat", "cwru/222.mat", "hit/mfs/OR2_600.mat", "ims/2004.02.16.07.52.39")


def our_rig(seed, fault, strokes):
    """Five tones of four times the noise's RMS each, two of them within 120 Hz of the impact."""
    rng = np.random.default_rng(seed)
    impact_hz = rng.uniform(900, 3500)
    tones_hz = [*(impact_hz + rng.uniform(-120, 120, 2)), *rng.uniform(100, 4500, 3)]
    changes = {"fault": fault, "impact_hz": impact_hz, "tones_hz": tones_hz, "tone_ratio": 4.0}
    changes = {f"vibration.{key}": value for key, value in (changes | {"entry_ratio": 0}).items()}
    scenario = find_scenario("reciprocating" if strokes else "gear-noise", changes | {"seed": seed})
    if strokes:
        scenario = replace(scenario, seconds=build_rig(scenario)[1][0].motion.starts_s[16])
    channels = simulate(scenario).channels
    return channels[0].read(), channels[1].read() if strokes else None


def other_rig(seed, fault, strokes):
    """Five tones that follow the speed, so that each stroke has its own."""
    rng = np.random.default_rng(seed)
    speed = second_rig.strokes(rng, 16, 3) if strokes else second_rig.steady(60, 3, wander=0.005)
    order = second_rig.PITCH.by_fault().get(fault)
    record = second_rig.record(rng, speed, order, snr_db=-15 if strokes else -14, tones=5)
    return record.signal, record.angle_deg if strokes else None


def slow(function, signal, angle_deg, **more):
    orders = second_rig.PITCH
    return function(signal, rate_hz=10_000, orders=orders, rpm=3, angle_deg=angle_deg, **more)


def verdict_row(what, rig, strokes, runs):
    right = undecided = 0
    for seed in range(runs):
        fault = FAULTS[seed % 3]
        verdict = slow(diagnose, *rig(100 + seed, fault, strokes), method="batcn").verdict
        right += verdict == fault
        undecided += verdict == "undecided"
    ours = f"{right} of {runs} right, {undecided} undecided, {runs - right - undecided} wrong"
    if runs != RUNS:
        return Row(what, ours)
    return Row(what, ours, target="≥ 19 of 20", met=right >= 19)


def prominence_row(what, comparison, truth, fault_hz):
    """The paper's three lines, in all that each method leaves, with no further choice of band."""
    cells = []
    for key, each in comparison.contenders.items():
        lines = line_prominence_db(each.signal, rate_hz=each.rate_hz, fault_hz=fault_hz)
        heights = "/".join("–" if np.isnan(line) else f"{line:.0f}" for line in lines)
        verdict = each.diagnosis.verdict
        cells.append(f"{TITLES[key]} {heights}{'' if verdict == truth else f' ({verdict})'}")
    return Row(f"Lines 1/2/5 in dB, {what}", "; ".join(cells))


def real_record(row):
    signal = open_capture(DATA / row["file"]).channel(row["channel"]).read()
    orders = Orders(*map(float, row["orders_bpfo_bpfi_bsf_ftf"].split()))
    rate_hz, rpm = float(row["rate_hz"]), float(row["nominal_rpm"])
    return {"signal": signal, "rate_hz": rate_hz, "orders": orders, "rpm": rpm}


def real_rows():
    right = 0
    for row in truth_rows():
        if not (row["file"].startswith("mfpt") or row["file"] in OTHER_REAL):
            continue
        record, truth = real_record(row), row["truth"]
        found = compare(**record)
        fault_hz = diagnose(**record).lines[truth].order * record["rpm"] / 60
        yield prominence_row(row["file"], found, truth, fault_hz)
        named = found.contenders["batcn"].diagnosis.verdict == truth
        right += named and row["file"].startswith("mfpt")
    yield Row("BATCN on MFPT", f"{right} of 4 right", target="4 of 4", met=right == 4)
    sound = [real_record(row) for row in truth_rows() if row["truth"] == "none"]
    verdicts = Counter(diagnose(**record, method="batcn").verdict for record in sound)
    yield Row("BATCN on real sound records", ", ".join(f"{n} {x}" for x, n in verdicts.items()))


def accuracy():
    yield verdict_row("BATCN, simulated, 60 s at -14 dB under tones", our_rig, False, RUNS)
    yield verdict_row("BATCN, simulated, 16 strokes at -15 dB", our_rig, True, RUNS)
    yield verdict_row("BATCN, second simulator, 60 s", other_rig, False, SECOND_RIG_RUNS)
    yield verdict_row("BATCN, second simulator, 16 strokes", other_rig, True, SECOND_RIG_RUNS)
    for what, rig in (
        ("simulated, fixed tones", our_rig),
        ("simulated, drifting tones", other_rig),
    ):
        found = slow(compare, *rig(1, "inner", False))
        yield prominence_row(what, found, "inner", second_rig.PITCH.bpfi * 3 / 60)
    if truth_rows():
        yield from real_rows()
    else:
        yield skipped("BATCN on MFPT", "no recordings")


def window_row():
    """The longest wait of a 10 ms timer in the real window while BATCN trains."""
    from PySide6.QtCore import QEventLoop, QTimer

    from app.gui.window import MainWindow
    from app.qt_start import start_qt

    def ticks_while_busy():
        loop, timer, ticks = QEventLoop(), QTimer(interval=10), [time.perf_counter()]
        timer.timeout.connect(
            lambda: ticks.append(time.perf_counter()) if window.session.jobs.busy() else loop.quit()
        )
        timer.start()
        loop.exec()
        timer.stop()
        return np.diff(ticks)

    application, _ = start_qt(on_screen=False)
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        patch.dict(os.environ, PITCHSCOPE_HOME=home),
    ):
        window = MainWindow()
        window.show()
        window.open(simulate(find_scenario("gear-noise")))
        ticks_while_busy()
        window.session.set_option("method", "batcn")
        waits_ms = 1000 * ticks_while_busy()
        window.close()
        application.processEvents()
    ours = f"median {np.median(waits_ms):.0f} ms, longest {waits_ms.max():.0f} ms"
    what = "Window's 10 ms timer while BATCN trains"
    return Row(what, ours, target="≤ 100 ms", met=bool(waits_ms.max() <= 100))


def speed():
    signal, _ = our_rig(1, "inner", False)
    seconds = best_seconds(partial(slow, diagnose, signal, None, method="batcn"), 2)
    yield faster_row("BATCN verdict with its search, 60 s at 10 kHz", seconds, 60, "the record", 1)
    fast = simulate(find_scenario("gear-noise", {"vibration.rate_hz": 51_200})).channels[0].read()
    seconds = best_seconds(partial(batcn, fast, rate_hz=51_200), 1)
    yield faster_row("BATCN with its search, 60 s at 51.2 kHz", seconds, 60, "the record", 1)
    work = partial(batcn, rate_hz=10_000)
    yield scaling_row("BATCN", partial(work, signal[:60_000]), partial(work, signal), repeats=1)
    yield window_row()
