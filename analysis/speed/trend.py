"""Normalised indicators over a series of records, and the paper's study of defect sizes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.progress import Progress, share, silent
from analysis.speed.baseline import ALARM, Baseline, learn_baseline
from analysis.speed.measure import INDICATORS, Reading

HEALTHY = "Healthy"
PAPERS_ORDER = ("SH12", "SH8", "SH4", "SH1", "SH2")
_FOLDS = 4


@dataclass(frozen=True, eq=False)
class Trend:
    """`scores` has shape (records, INDICATORS), and is NaN where there is none.

    `remarks` says why a record has no scores. `groups` names each record's known state, if any.
    """

    names: tuple[str, ...]
    rpm: Floats
    scores: Floats
    remarks: tuple[str, ...]
    groups: tuple[str, ...] = ()
    simulated: bool = False

    @property
    def scored(self) -> Bools:
        return np.count_nonzero(np.isfinite(self.scores), axis=1) > 0

    @property
    def alarmed(self) -> Bools:
        return np.count_nonzero(self.scores >= ALARM, axis=1) > 0

    def scores_of(self, group: str) -> Floats:
        """The rows of the scored records of `group`."""
        return self.scores[self.scored & (np.array(self.groups) == group)]


def trend_of(names: Sequence[str], scored_by: Sequence[tuple[Reading, Baseline]]) -> Trend:
    """Each reading against its baseline."""
    scores = [baseline.scores(reading) for reading, baseline in scored_by]
    return Trend(
        tuple(names),
        np.array([reading.mean_rpm for reading, _ in scored_by]),
        np.array([[each.get(name, np.nan) for name in INDICATORS] for each in scores]),
        tuple(baseline.unknown_because(reading) or "" for reading, baseline in scored_by),
    )


def study_trend(
    readings: Mapping[str, Sequence[Reading]], *, progress: Progress = silent
) -> tuple[Trend, Baseline]:
    """The scores of every group's runs, and the baseline of all the `HEALTHY` ones.

    No run is scored by a baseline that learned from it: each quarter of the healthy runs is held
    out in turn.
    """
    healthy, held_out = readings[HEALTHY], []
    for fold in range(_FOLDS):
        others = [reading for i, reading in enumerate(healthy) if i % _FOLDS != fold]
        part = share(progress, fold / (_FOLDS + 1), (fold + 1) / (_FOLDS + 1))
        held_out.append(learn_baseline(others, progress=part))
    whole = learn_baseline(healthy, progress=share(progress, _FOLDS / (_FOLDS + 1), 1.0))
    runs = [(group, i, each) for group in readings for i, each in enumerate(readings[group])]
    trend = trend_of(
        [f"{group} run {i + 1}" for group, i, _ in runs],
        [(each, held_out[i % _FOLDS] if group == HEALTHY else whole) for group, i, each in runs],
    )
    groups = tuple(group for group, _, _ in runs)
    return replace(trend, groups=groups, simulated=True), replace(whole, simulated=True)


def first_alarms(trend: Trend) -> dict[str, str | None]:
    """For each indicator, the first faulty group in which it alarms on most runs, if any.

    The most sensitive indicator comes first; a tie goes to the higher median score in that group.
    """
    faulty = [g for g in dict.fromkeys(trend.groups) if g != HEALTHY and trend.scores_of(g).size]
    medians = np.array([np.median(trend.scores_of(group), axis=0) for group in faulty])
    found: dict[str, tuple[int, float]] = {}
    for name, scores in zip(INDICATORS, medians.reshape(-1, len(INDICATORS)).T, strict=True):
        raised = np.flatnonzero(scores >= ALARM)
        found[name] = (int(raised[0]), -scores[raised[0]]) if raised.size else (len(faulty), 0.0)
    return {name: [*faulty, None][found[name][0]] for name in sorted(found, key=found.__getitem__)}
