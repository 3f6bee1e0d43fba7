"""The trend of each metric over a place's inspections."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from analysis.finding import State
from analysis.trend import DAY_S, Trend, trend
from app.analyses.entry import Metric
from app.analyses.running import SIMULATED
from app.history.store import Record

_CONDITIONS = ("mean_rpm", "ring_load")  # how the machine was run: their rise is no damage


def trends(records: Sequence[Record], limits: Mapping[tuple[str, str], float]) -> dict[str, Trend]:
    """By metric key, those with an interval first. `days` count from the Unix epoch.

    A capture that was kept twice counts once, as it was last kept. Points of another unit than
    the latest, and simulated points beside real ones, are left out, and the evidence says so.
    """
    latest = {record.sha256: record for record in sorted(records, key=lambda record: record.id)}
    points: dict[str, list[tuple[Record, Metric]]] = {}
    for record in sorted(latest.values(), key=lambda record: record.taken_at):
        for metric in record.metrics:
            points.setdefault(metric.key, []).append((record, metric))
    keys = sorted(points, key=lambda key: points[key][-1][1].low is None)
    newest = max(latest.values(), key=lambda record: record.taken_at, default=None)
    return {key: _trend(points[key], limits, newest) for key in keys}


def _trend(
    points: list[tuple[Record, Metric]],
    limits: Mapping[tuple[str, str], float],
    newest: Record | None,
) -> Trend:
    simulated = all(record.simulated for record, _ in points)
    real = [point for point in points if point[0].simulated == simulated]
    last_record, last = real[-1]
    kept = [point for point in real if point[1].unit == last.unit]
    result = trend(
        [record.taken_at.timestamp() / DAY_S for record, _ in kept],
        [metric.value for _, metric in kept],
        low=[metric.low for _, metric in kept],  # type: ignore[arg-type]
        high=[metric.high for _, metric in kept],  # type: ignore[arg-type]
        faulty=[record.finding.state is State.FAULT for record, _ in kept],
        limit=limits.get((last.key, last.unit)),
        label=last.label,
        unit=last.unit,
    )
    speeds = [record.setup.rpm for record, _ in kept if record.setup.rpm]
    notes = {
        SIMULATED: simulated,
        f"{len(points) - len(real)} simulated points are left out.": len(real) < len(points),
        f"{len(real) - len(kept)} points in another unit are left out.": len(kept) < len(real),
        "The newest inspection gave no such value.": last_record is not newest,
        "The speeds differ between inspections, which alone can move this measure.": (
            last.low is None and bool(speeds) and max(speeds) > 1.1 * min(speeds)
        ),
    }
    evidence = [note for note, holds in notes.items() if holds]
    if result.faulty.any() and not result.faulty[0]:
        first = kept[result.faulty.argmax()][0]
        evidence.insert(
            0, f"First fault, on {first.taken_at:%Y-%m-%d %H:%M}: {first.finding.sentence}"
        )
    finding = result.finding.with_evidence(*evidence)
    if last.key in _CONDITIONS and result.limit is None:
        finding = replace(finding, state=State.NOTE)
    return replace(result, finding=finding)
