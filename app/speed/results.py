"""What a drivetrain study found, as data, sentences and a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.formats.export import write_csv
from acquisition.speed_baseline_file import save_baseline
from analysis.progress import Progress
from analysis.speed import Baseline
from analysis.speed.baseline import ALARM
from analysis.speed.measure import COMBINED, INDICATORS
from analysis.speed.trend import HEALTHY, PAPERS_ORDER, Trend, first_alarms, study_trend
from app.speed.folder import Scored
from app.speed.study import Run, saved_runs


@dataclass(frozen=True, eq=False)
class Results:
    runs: Sequence[Run]
    trend: Trend
    baseline: Baseline

    @property
    def data(self) -> dict[str, Any]:
        trend, first = self.trend, first_alarms(self.trend)
        groups = {group: trend.scores_of(group) for group in dict.fromkeys(trend.groups)}
        return {
            "simulated": True,
            "runs": len(self.runs),
            "outside_baseline": int(np.count_nonzero(~trend.scored)),
            "healthy_scored": len(groups[HEALTHY]),
            "false_alarms": int(np.count_nonzero((groups[HEALTHY] >= ALARM).any(axis=1))),
            "first_alarm": first,
            "order": [name for name in first if name != COMBINED],
            "papers_order": list(PAPERS_ORDER),
            "groups": {
                group: {
                    "scored": len(scores),
                    "alarms": dict(zip(INDICATORS, np.sum(scores >= ALARM, axis=0), strict=True)),
                    "median_score": dict(zip(INDICATORS, np.median(scores, axis=0), strict=True)),
                }
                for group, scores in groups.items()
                if scores.size
            },
        }

    @property
    def lines(self) -> tuple[str, ...]:
        data = self.data
        first = ", ".join(f"{name} {size or 'never'}" for name, size in data["first_alarm"].items())
        agrees = "agrees with" if data["order"] == data["papers_order"] else "differs from"
        return (
            f"False alarms: {data['false_alarms']} in {data['healthy_scored']} simulated healthy "
            f"runs kept out of training. {data['outside_baseline']} of all {data['runs']} runs lay "
            "outside the learned conditions.",
            f"First size that alarms on most runs, most sensitive first: {first}.",
            f"This {agrees} the paper's order: {', '.join(PAPERS_ORDER)}.",
        )

    def save(self, folder: Path) -> None:
        """The baseline, and a table with a row for each run."""
        save_baseline(folder / "baseline.json", self.baseline)
        header = ["simulated_run", "wind_m_s", "seed", "mean_rpm", "wander"]
        header += [f"{name}_{what}" for what in ("rad_s", "score") for name in INDICATORS]
        rows = (
            [name, run.wind_m_s, run.seed, run.reading.mean_rpm, run.reading.wander]
            + [run.reading.indicators[key].amplitude_rad_s for key in INDICATORS]
            + scores.tolist()
            for name, run, scores in zip(
                self.trend.names, self.runs, self.trend.scores, strict=True
            )
        )
        write_csv(folder / "study.csv", header, rows)


def results_of(runs: Sequence[Run], progress: Progress) -> Results:
    """`runs` lie group by group."""
    groups = dict.fromkeys(run.group for run in runs)
    readings = {group: [run.reading for run in runs if run.group == group] for group in groups}
    return Results(runs, *study_trend({HEALTHY: [], **readings}, progress=progress))


def open_study(folder: Path, progress: Progress) -> Scored:
    """The results so far of the study in `folder`."""
    results = results_of(saved_runs(folder), progress)
    return Scored(results.trend, results.lines)
