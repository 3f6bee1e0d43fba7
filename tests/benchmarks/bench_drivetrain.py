"""The drivetrain model against theory and the paper, and the paper's study. All is simulated.

The study takes minutes. Its runs are kept in the folder PITCHSCOPE_STUDY, if that is set, and are
then solved only once.
"""

import os
import tempfile
import time
from pathlib import Path

import numpy as np

from acquisition.simulation.drivetrain.parameters import DEFECTS
from acquisition.simulation.drivetrain.structure import assemble, shape
from acquisition.simulation.rig import simulate
from analysis.progress import silent
from analysis.speed.trend import HEALTHY
from app.catalog import find_scenario
from app.speed.results import results_of
from app.speed.study import batches, run_study
from tests.acquisition.simulation.drivetrain import checks
from tests.benchmarks.harness import Row, best_seconds, faster_row

PAPERS_LOSSES = (10, 15, 25, 35, 45, 55, 65, 75, 85, 95)
STUDY = {HEALTHY: 200} | dict.fromkeys(DEFECTS, 20)


def close_row(what, ours, theory, unit, within, source="theory"):
    off = abs(ours / theory - 1)
    peer = f"{source}: {theory:.5g} {unit}"
    return Row(what, f"{ours:.5g} {unit}", peer, f"{off:.1e} off", f"≤ {within:g}", off <= within)


def theory_rows():
    damped, undamped = checks.appendix_a(0.15, 0.03)[1][-1], checks.appendix_a(1e-7, 0.01)[1][-1]
    yield close_row("Appendix A, damped limit", damped, 100, "rad/s", 1e-4)
    yield close_row("Appendix A, undamped at 0.01 s", undamped, 10 + 0.15 / 2.7e-4, "rad/s", 1e-4)
    ratio = shape({"turn14": 1}) @ assemble(checks.model(), elements_kg_m2=0).free_turn
    yield close_row("Overall ratio", ratio, 105.5, "", 1e-3, "paper")
    bending, torsion = checks.shaft_frequencies_hz()
    yield close_row("Shaft of 4 m by 0.6 m in six elements, bending", *bending, "Hz", 0.02)
    yield close_row("The same shaft, torsion", *torsion, "Hz", 0.02)
    energies = checks.energies_j(checks.machine(defect="D10"), 30)
    shares = ", ".join(f"{k} {v / energies['wind']:.2%}" for k, v in list(energies.items())[1:])
    off = checks.imbalance(energies)
    what = "Power balance, 30 s of gusts with D10"
    yield Row(what, shares, "wind: 100 %", f"{off:.1e} off", "≤ 0.0001", off <= 1e-4)


def model_rows():
    runs = {defect: checks.steady_run(defect=defect) for defect in ("none", *DEFECTS)}
    rpm = runs["none"][0]["generator_rpm"]
    yield close_row("Generator speed at 7 m/s", rpm, 1430, "rpm", 0.01, "paper")
    losses = [100 * runs[defect][0]["load_loss"] for defect in DEFECTS]
    ours, paper = (", ".join(f"{loss:.0f}" for loss in each) for each in (losses, PAPERS_LOSSES))
    grows = bool(np.all(np.diff(losses) > 0))
    yield Row("Load loss from D1 to D10 (%)", ours, f"paper: {paper}", target="grows", met=grows)
    # The counter's own rounding is a few per cent of D1's faint SH1, and no error of the solver's.
    exact = {"defect": "D1", "low_encoder__clock_hz": 1e12}
    sizes = [checks.steady_run(steps_per_rev=2048 << n, **exact)[1] for n in range(4)]
    changes = np.abs(np.diff(np.log([list(each.values()) for each in sizes]), axis=0)).max(axis=1)
    yield Row(
        "Largest change of a D1 indicator as the step halves, from 2048 to 16384 a revolution",
        ", ".join(f"{change:.2%}" for change in changes),
        target="falls, to ≤ 1 %",
        met=bool(np.all(np.diff(changes) < 0) and changes[-1] <= 0.01),
    )


def whole_study(folder, **changes):
    wanted = list(batches(find_scenario("drivetrain", changes), STUDY))
    return results_of(run_study(Path(folder), wanted, workers=2, progress=silent)[0], silent)


def false_alarm_row(what, data):
    alarms, scored = data["false_alarms"], data["healthy_scored"]
    ours = f"{alarms} of {scored} scored; {STUDY[HEALTHY] - scored} outside the learned conditions"
    return Row(what, ours, target="≤ 1 %", met=alarms <= 0.01 * scored)


def study_rows():
    with tempfile.TemporaryDirectory() as folder:
        data = whole_study(os.environ.get("PITCHSCOPE_STUDY") or folder).data
    yield false_alarm_row("Study: false alarms on healthy runs kept out of training", data)
    first = ", ".join(f"{name} {size or 'never'}" for name, size in data["first_alarm"].items())
    agrees = "agrees" if data["order"] == data["papers_order"] else "disagrees"
    paper = f"paper: {', '.join(data['papers_order'])}"
    yield Row("Study: first size that alarms on most runs, by sensitivity", first, paper, agrees)


def accuracy():
    yield from theory_rows()
    yield from model_rows()
    yield from study_rows()


def speed():
    scenario = find_scenario("drivetrain", {"drivetrain.defect": "D10"})
    ours_s = best_seconds(lambda: simulate(scenario), repeats=2)
    yield faster_row("Drivetrain: one run", ours_s, scenario.seconds, "real time", 5)
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        data = whole_study(folder, seed=7).data  # other winds than the accuracy rows'
        minutes = (time.perf_counter() - start) / 60
    what = "Drivetrain: the study of 400 runs, on two workers"
    yield Row(what, f"{minutes:.1f} min", target="< 30 min", met=minutes < 30)
    yield false_alarm_row("Drivetrain: false alarms in that study", data)
