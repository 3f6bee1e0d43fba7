"""How the plots of a ring tell cracked, suspect and sound gauges apart."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.strain import RingAssessment


@dataclass(frozen=True, eq=False)
class Group:
    """Gauges, by row, that are drawn alike. Shape as well as colour tells the groups apart."""

    name: str
    colour: str
    symbol: str
    size: int
    rows: Ints


def groups(result: RingAssessment) -> tuple[Group, Group, Group]:
    """The ordinary, the suspect and the cracked gauges."""
    cracked = np.array(result.cracked_segments, dtype=np.int64) - 1
    suspect = np.array(result.suspect_gauges, dtype=np.int64) - 1
    others = np.setdiff1d(np.arange(result.angles_deg.size), [*cracked, *suspect])
    return (
        Group("Gauge", "blue", "o", 7, others),
        Group("Suspect", "purple", "x", 11, suspect),
        Group("Crack", "red", "t1", 13, cracked),
    )


def layout_of(result: RingAssessment) -> tuple[object, ...]:
    """What decides which items a plot holds. While it stays the same, as it mostly does from one
    live update to the next, the items are given new values, which is far quicker than new items."""
    return result.angles_deg.tobytes(), result.cracked_segments, result.suspects


def ring_scale_mpa(result: RingAssessment, stress_mpa: Floats) -> float:
    """The largest magnitude among the gauges that are believed."""
    believed = np.delete(stress_mpa, groups(result)[1].rows, axis=0)
    return float(np.abs(np.nan_to_num(believed)).max(initial=0.0)) or 1.0


def stress_range(result: RingAssessment, stress_mpa: Floats) -> tuple[float, float]:
    """An axis for all gauges but those so wild that they would flatten the rest."""
    return padded(stress_mpa[np.abs(stress_mpa) <= 2 * ring_scale_mpa(result, stress_mpa)])


def padded(values: Floats) -> tuple[float, float]:
    """A range round the finite `values`, a tenth wider each way."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    span = high - low or max(abs(high), 1.0)
    return low - span / 10, high + span / 10
