"""Strokes, standstills and steady-speed stretches, from the ring's angle."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from analysis.arrays import Bools, Floats

_MOST_POINTS = 40_000
_SMOOTH = 0.08  # change of speed over one smoothing width, as a share of the speed
_NOISE = 0.4  # a channel that is this rough at every width shows no motion, only noise
_STILL = 0.1  # share of the typical speed below which the ring counts as standing
_SLIVER = 0.02  # share of the longest stroke's travel below which a stroke is jitter


@dataclass(frozen=True)
class Stroke:
    """Samples `start` to `stop`, over which the ring moves one way.

    `travel_deg` is signed, and None where no angle is known. `rpm` is the mean speed, unsigned.
    """

    start: int
    stop: int
    travel_deg: float | None
    rpm: float


@dataclass(frozen=True, eq=False)
class Course:
    """An angle channel rid of its noise and steps: `angle_deg` at the samples `position`."""

    position: Floats
    angle_deg: Floats
    rate_hz: float
    samples: int

    @property
    def rpm(self) -> Floats:
        """The signed speed at each position."""
        return np.gradient(self.angle_deg, self.position) * self.rate_hz / 6

    def at(self, position: Floats) -> Floats:
        """The angle in degrees at sample positions."""
        return np.interp(position, self.position, self.angle_deg)


def runs(mask: Bools) -> list[tuple[int, int]]:
    """The start and stop of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [(int(start), int(stop)) for start, stop in edges.reshape(-1, 2)]


def follow(angle_deg: Floats, *, rate_hz: float) -> Course:
    """Smooth an unwrapped angle, shaped (samples,), just enough for its speed to be read."""
    block = -(-angle_deg.size // _MOST_POINTS)
    count = angle_deg.size // block
    if count < 16:
        return Course(np.array([0.0, 1.0]), np.zeros(2), rate_hz, angle_deg.size)
    coarse = angle_deg[: count * block].reshape(count, block).mean(axis=1)
    best, least, width = np.full(count, coarse.mean()), _NOISE, 1
    while width <= count // 16 and least > _SMOOTH:
        smooth = np.pad(coarse, 2 * width, mode="reflect", reflect_type="odd")
        smooth = uniform_filter1d(uniform_filter1d(smooth, width), width)[2 * width : -2 * width]
        step = np.diff(smooth)
        travel = np.abs(step).sum()
        if travel > 0 and (rough := np.abs(step[width:] - step[:-width]).sum() / travel) < least:
            best, least = smooth, rough
        width = 2 * width + 1  # odd, so that smoothing shifts nothing
    return Course(np.arange(count) * block + (block - 1) / 2, best, rate_hz, angle_deg.size)


def typical_rpm(rpm: Floats) -> float:
    """The speed above which half of the travel is done; standstills do not weigh on it."""
    ordered = np.sort(np.abs(rpm))
    travel = np.cumsum(ordered)
    return float(ordered[np.searchsorted(travel, travel[-1] / 2)])


def _stroke(course: Course, first: int, beyond: int) -> Stroke:
    travel_deg = float(course.angle_deg[beyond - 1] - course.angle_deg[first])
    start, last = course.position[[first, beyond - 1]]
    rpm = abs(travel_deg) / 6 / (last - start) * course.rate_hz
    stop = course.samples if beyond == course.position.size else int(last) + 1
    return Stroke(int(start) if first else 0, stop, travel_deg, float(rpm))


def _moving(course: Course) -> list[tuple[int, int]]:
    rpm = course.rpm
    least = max(_STILL * typical_rpm(rpm), 1e-6)
    spans = sorted(runs(rpm > least) + runs(rpm < -least))
    travel = [abs(course.angle_deg[stop - 1] - course.angle_deg[start]) for start, stop in spans]
    sliver = _SLIVER * min(max(travel, default=0.0), 360.0)
    return [span for span, degrees in zip(spans, travel, strict=True) if degrees > sliver]


def strokes_of(course: Course) -> tuple[Stroke, ...]:
    """See `find_strokes`."""
    return tuple(_stroke(course, *span) for span in _moving(course))


def find_strokes(angle_deg: Floats, *, rate_hz: float) -> tuple[Stroke, ...]:
    """Each movement one way in an unwrapped angle, shaped (samples,), in order of time.

    What lies between two strokes is a standstill. Steady rotation is one stroke.
    """
    return strokes_of(follow(angle_deg, rate_hz=rate_hz))


def steady_stretches(
    angle_deg: Floats, *, rate_hz: float, tolerance: float = 0.1
) -> tuple[Stroke, ...]:
    """The parts of each stroke whose speed is within `tolerance` of that stroke's typical speed."""
    course = follow(angle_deg, rate_hz=rate_hz)
    speed = np.abs(course.rpm)
    found = []
    for first, beyond in _moving(course):
        steady = np.abs(speed[first:beyond] / typical_rpm(speed[first:beyond]) - 1) <= tolerance
        found += [
            _stroke(course, first + start, first + stop)
            for start, stop in runs(steady)
            if stop - start > max(0.05 * steady.size, 1)
        ]
    return tuple(found)
