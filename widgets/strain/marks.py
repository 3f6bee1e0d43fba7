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


def padded(values: Floats, below: float = 0.08, above: float = 0.3) -> tuple[float, float]:
    """A range round the finite `values`, with room on top for a legend."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    span = high - low or max(abs(high), 1.0)
    return low - below * span, high + above * span
