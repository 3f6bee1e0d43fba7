"""The parts of a record over which the ring moves, and the map from time to angle on each."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.motion.strokes import Course, Stroke, strokes_of, typical_rpm


@dataclass(frozen=True, eq=False)
class Leg:
    """One stroke as a map. `revs` rises with `time_s`; the ring angle is `direction` times it."""

    time_s: Floats
    revs: Floats
    direction: int

    @property
    def length_revs(self) -> float:
        return float(self.revs[-1] - self.revs[0])

    def cells(self, per_rev: float) -> tuple[int, Floats]:
        """Equal steps of angle on a grid common to all legs: the first's number, and their edges.

        The edges are times in seconds, one more than there are cells.
        """
        first, last = int(np.ceil(self.revs[0] * per_rev)), int(np.floor(self.revs[-1] * per_rev))
        return first, np.interp(np.arange(first, last + 1) / per_rev, self.revs, self.time_s)


@dataclass(frozen=True, eq=False)
class Travel:
    """How the ring moved. Without a `course` the angle is only the nominal speed times the time."""

    strokes: tuple[Stroke, ...]
    legs: tuple[Leg, ...]
    rpm: float
    rate_hz: float
    samples: int
    course: Course | None

    @property
    def revolutions(self) -> float:
        """The travel of all strokes together."""
        return sum(leg.length_revs for leg in self.legs)

    @property
    def standstills(self) -> tuple[tuple[int, int], ...]:
        """The start and stop sample of each pause. A mere reversal is none."""
        edges = [0, *(edge for s in self.strokes for edge in (s.start, s.stop)), self.samples]
        briefest = min((stroke.stop - stroke.start for stroke in self.strokes), default=0)
        shortest = min(0.08 * briefest, 0.5 * self.rate_hz)
        pauses = zip(edges[::2], edges[1::2], strict=True)
        return tuple((start, stop) for start, stop in pauses if stop - start > shortest)

    @property
    def interrupted(self) -> bool:
        """Whether the ring stops or turns back."""
        return len(self.strokes) != 1 or bool(self.standstills)

    @property
    def summary(self) -> str:
        """Such as "16 strokes and 1 standstill"."""
        counts = {"stroke": len(self.strokes), "standstill": len(self.standstills)}
        return " and ".join(f"{n} {what}{'' if n == 1 else 's'}" for what, n in counts.items())


def _spans(strokes: tuple[Stroke, ...], samples: int, margin: float) -> list[tuple[float, float]]:
    spans = [(max(s.start, margin), min(s.stop, samples - margin)) for s in strokes]
    return [(start, stop) for start, stop in spans if stop > start + 1]


def travel_by_angle(course: Course, *, margin_s: float = 0.0) -> Travel:
    """The travel that an angle channel shows, less `margin_s` at either end of the record."""
    strokes, legs = strokes_of(course), []
    for start, stop in _spans(strokes, course.samples, margin_s * course.rate_hz):
        position = course.position[slice(*np.searchsorted(course.position, [start, stop]))]
        if position.size > 1:
            revs = course.at(position) / 360
            direction = 1 if revs[-1] > revs[0] else -1
            rising = np.maximum.accumulate(direction * revs)
            legs.append(Leg(position / course.rate_hz, rising, direction))
    rpm = typical_rpm(course.rpm) if strokes else 0.0
    return Travel(strokes, tuple(legs), rpm, course.rate_hz, course.samples, course)


def travel_by_speed(
    strokes: tuple[Stroke, ...], *, rpm: float, rate_hz: float, samples: int, margin_s: float = 0.0
) -> Travel:
    """The travel at a steady `rpm` over `strokes`, spliced end to end."""
    legs, done = [], 0.0
    for span in _spans(strokes, samples, margin_s * rate_hz):
        time_s = np.array(span) / rate_hz
        legs.append(Leg(time_s, done + (time_s - time_s[0]) * rpm / 60, 1))
        done = legs[-1].revs[-1]
    return Travel(strokes, tuple(legs), rpm, rate_hz, samples, None)


def cell_means(values: Floats, edges: list[Floats]) -> list[Floats]:
    """The mean of `values` between each two `edges`, which are fractional sample positions.

    Averaging, unlike picking samples, loses no impact however slowly the ring turns.
    """
    total = np.zeros(values.size + 1)
    np.cumsum(values.astype(np.float64), out=total[1:])  # casting within would hold the GIL
    means: list[Floats] = []
    for position in edges:
        whole = np.minimum(position.astype(np.int64), values.size - 1)
        area = total[whole] + (position - whole) * values[whole]
        means.append(np.diff(area) / np.maximum(np.diff(position), 1e-9))
    return means


def pool_by_angle(
    pieces: list[Floats], firsts: list[int], directions: list[int]
) -> list[tuple[Floats, Floats]]:
    """For each direction, the sum of its strokes' cells at each angle, and how many were summed.

    Directions stay apart, because an element strikes the far edge of a spall, which is another
    edge on the way back.
    """
    pools: list[tuple[Floats, Floats]] = []
    for way in sorted(set(directions)):
        mine = [(f, p) for f, p, d in zip(firsts, pieces, directions, strict=True) if d == way]
        low = min(first for first, _ in mine)
        total, count = np.zeros((2, max(first + piece.size for first, piece in mine) - low))
        for first, piece in mine:
            total[first - low : first - low + piece.size] += piece
            count[first - low : first - low + piece.size] += 1
        pools.append((total, count))
    return pools
