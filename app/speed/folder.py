"""Learns a baseline from a folder of captures, or scores one, for the command and the window."""

from dataclasses import dataclass, replace
from pathlib import Path

from acquisition.speed_baseline_file import SPEED_BASELINE, read_baseline, save_baseline
from analysis.errors import InputError
from analysis.progress import Progress, share
from analysis.speed import Baseline, learn_baseline
from analysis.speed.measure import COMBINED, Reading
from analysis.speed.trend import Trend, trend_of
from app.analyses.entry import Setup
from app.analyses.ias import measure
from app.batch.folder import captures_below
from app.inspection import open_as


@dataclass(frozen=True)
class Records:
    """A folder's readings by name, oldest first. `notes` says which files gave none, and why."""

    readings: dict[str, Reading]
    notes: tuple[str, ...]
    simulated: bool


@dataclass(frozen=True, eq=False)
class Scored:
    """A trend, and the sentences that go with it."""

    trend: Trend
    lines: tuple[str, ...]


def read_folder(
    folder: Path, setup: Setup, progress: Progress, *, baseline: Baseline | None = None
) -> Records:
    """In the order of their dates where every capture has one, and else of their names."""
    paths, found, notes, simulated = captures_below(folder), [], [], False
    for done, path in enumerate(paths):
        name = path.relative_to(folder).as_posix()
        progress(done / len(paths), f"Reading {name}")
        part = share(progress, done / len(paths), (done + 1) / len(paths))
        try:
            capture = open_as(path, setup)
            speed, _ = measure(capture, setup, part, bpfo=baseline.bpfo if baseline else None)
            if reason := speed.reading.indicators[COMBINED].reason:
                raise InputError(f"No indicator can be read, because {reason}.")
            if baseline:
                baseline.check_fits(speed.reading)
        except InputError as error:
            notes.append(f"{name} was left out. {error}")
            continue
        started = capture.about.started_at
        found.append((started.timestamp() if started else 0.0, name, speed.reading))
        simulated |= capture.about.simulated
    if not found:
        why = notes[0] if notes else "Choose the folder that holds the encoder's captures."
        raise InputError(f"'{folder}' holds no usable capture. {why}")
    if all(record[0] for record in found):
        found.sort(key=lambda record: record[0])
    return Records({name: reading for _, name, reading in found}, tuple(notes), simulated)


def learn_folder(
    folder: Path, output: Path, setup: Setup, progress: Progress
) -> tuple[Baseline, Scored]:
    """Learn from every capture below `folder`, all taken as healthy, and save the baseline."""
    SPEED_BASELINE.check_target(output)
    records = read_folder(folder, setup, share(progress, 0.0, 0.8))
    names, readings = list(records.readings), list(records.readings.values())
    try:
        baseline = learn_baseline(readings, progress=share(progress, 0.8, 1.0))
    except InputError as error:
        raise InputError(" ".join([str(error), *records.notes[:1]])) from error
    baseline = replace(baseline, simulated=records.simulated)
    save_baseline(output, baseline)
    slowest, fastest = baseline.rpm_range
    lines = (
        f"Learned {', '.join(baseline.laws)} from {len(baseline.conditions)} "
        f"{'simulated ' * records.simulated}records at {slowest:.4g} to {fastest:.4g} rpm.",
        *(
            f"{names[odd]} would raise an alarm against the others. If the machine was not "
            "healthy then, take it out and learn again."
            for odd in baseline.outliers
        ),
        *records.notes,
    )
    return baseline, Scored(_trend(records, baseline), lines)


def score_folder(folder: Path, baseline_path: Path, setup: Setup, progress: Progress) -> Scored:
    """Every capture below `folder` against a saved baseline."""
    baseline = read_baseline(baseline_path)
    records = read_folder(folder, setup, progress, baseline=baseline)
    trend = _trend(records, baseline)
    alarmed = [name for name, alarm in zip(trend.names, trend.alarmed, strict=True) if alarm]
    first = f", first in {alarmed[0]}" if alarmed else ""
    lines = (
        f"{len(alarmed)} of {trend.scored.sum()} scored records raise an alarm{first}.",
        *(
            f"{name} was not scored: {remark}."
            for name, remark in zip(trend.names, trend.remarks, strict=True)
            if remark
        ),
        *records.notes,
    )
    return Scored(trend, lines)


def _trend(records: Records, baseline: Baseline) -> Trend:
    trend = trend_of(list(records.readings), [(r, baseline) for r in records.readings.values()])
    return replace(trend, simulated=records.simulated or baseline.simulated)
