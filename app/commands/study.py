"""`pitchscope study`: the paper's healthy and faulty runs of the drivetrain."""

import argparse
from pathlib import Path
from typing import Any

from acquisition.simulation.drivetrain.parameters import DEFECTS
from analysis.errors import InputError
from analysis.progress import share
from analysis.speed.measure import INDICATORS
from analysis.speed.trend import HEALTHY
from app.catalog import find_scenario
from app.commands.console import Reply, showing_progress
from app.commands.flags import above_zero, count, setting
from app.speed.results import results_of
from app.speed.study import batches, run_study
from app.threads import cores

_FEWEST_HEALTHY = 14  # so that three quarters of them still make a baseline


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "-o", "--output", type=Path, required=True, metavar="FOLDER", help="give it again to resume"
    )
    add("--healthy", type=count, default=200, metavar="N", help="healthy runs (default: 200)")
    add("--per-defect", type=count, default=20, metavar="N", help="runs of each size (default: 20)")
    add("--defects", default=",".join(DEFECTS), metavar="D1,D2,...", help="default: all ten")
    add("--seconds", type=above_zero, metavar="N", help="length of each run")
    add("--scenario", default="drivetrain", metavar="FILE", help="your own copy of the model")
    add(
        "--set",
        type=setting,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change any setting",
    )
    add("--workers", type=count, default=cores(), metavar="N", help="default: one for each core")


def run(arguments: argparse.Namespace) -> Reply:
    defects = arguments.defects.upper().replace(",", " ").split()
    if not defects or not set(defects) <= set(DEFECTS):
        raise InputError(f"--defects takes sizes from D1 to D10, not '{arguments.defects}'.")
    if arguments.healthy < _FEWEST_HEALTHY:
        raise InputError(f"A study needs at least {_FEWEST_HEALTHY} healthy runs (--healthy).")
    changes = {"seconds": arguments.seconds} if arguments.seconds else {}
    scenario = find_scenario(arguments.scenario, changes | dict(arguments.set))
    counts = {HEALTHY: arguments.healthy}
    counts |= {defect: arguments.per_defect for defect in DEFECTS if defect in defects}
    folder, wanted = arguments.output, list(batches(scenario, counts))
    with showing_progress() as progress:
        runs, resumed = run_study(
            folder, wanted, workers=arguments.workers, progress=share(progress, 0.0, 0.95)
        )
        results = results_of(runs, share(progress, 0.95, 1.0))
    results.save(folder)
    earlier = f" {resumed} runs were there from before." if resumed else ""
    return Reply(
        {"folder": folder, "resumed": resumed, **results.data},
        [
            *results.lines,
            *_table(results.data["groups"]),
            f"Wrote study.csv and baseline.json in {folder}.{earlier}",
        ],
    )


def _table(groups: dict[str, Any]) -> list[str]:
    lines = ["Alarms (median score)".ljust(22) + "".join(f"{name:>13}" for name in INDICATORS)]
    for group, found in groups.items():
        cells = (f"{found['alarms'][n]} ({found['median_score'][n]:.1f})" for n in INDICATORS)
        title = f"{group}, {found['scored']} scored"
        lines.append(f"{title:<22}" + "".join(f"{cell:>13}" for cell in cells))
    return lines
