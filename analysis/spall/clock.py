"""Converts between sample positions and the ring's travel, at steady speed or along an angle."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.motion.strokes import follow, strokes_of, typical_rpm

_SLOWEST = 0.35  # of the typical speed; a slower pass is too soft and too drawn out to pool


@dataclass(frozen=True, eq=False)
class Clock:
    """`travel` counts revolutions either way up to each sample `position`, and never falls."""

    position: Floats
    travel: Floats
    rev_per_sample: float  # at the typical speed
    turns: Floats  # the travel at which each stroke after the first begins
    forward: Bools  # each stroke's direction
    measured: bool  # by an angle channel

    def travel_at(self, position: Floats) -> Floats:
        return np.interp(position, self.position, self.travel)

    def position_at(self, travel: Floats) -> Floats:
        return np.interp(travel, self.travel, self.position)

    def moved(self, position: Floats, by: Floats) -> Floats:
        """Where the ring is `by` revolutions on from each position; shaped (position, by)."""
        return self.position_at(self.travel_at(position)[:, None] + by)

    def usual_way(self, position: Floats) -> Bools:
        """Whether the ring moves, at each position, the way that it does at most of them."""
        forward = self.forward[np.searchsorted(self.turns, self.travel_at(position))]
        return np.asarray(forward == (forward.mean() >= 0.5))

    def runs_through(self, position: Floats, *, before: float, after: float) -> Bools:
        """Whether the ring moves briskly one way over these revolutions around each position."""
        span = self.travel_at(position)[:, None] + np.linspace(-before, after, 5)
        inside = (span[:, 0] >= 0) & (span[:, -1] <= self.travel[-1])
        one_stroke = np.ptp(np.searchsorted(self.turns, span), axis=1) == 0
        longest = np.diff(self.position_at(span)).max(axis=1)
        brisk = longest * self.rev_per_sample * _SLOWEST <= (before + after) / 4
        return np.asarray(inside & one_stroke & brisk)


def steady_clock(samples: int, *, rate_hz: float, rpm: float) -> Clock:
    """The clock of a ring taken to turn at `rpm` throughout."""
    position, speed = np.array([0.0, samples - 1.0]), rpm / 60 / rate_hz
    return Clock(position, position * speed, speed, np.empty(0), np.array([True]), measured=False)


def angle_clock(angle_deg: Floats, *, rate_hz: float) -> Clock | None:
    """The clock of an unwrapped angle, shaped (samples,); None if the ring never moves."""
    course = follow(angle_deg, rate_hz=rate_hz)
    strokes = strokes_of(course)
    if not strokes:
        return None
    edges = [edge for stroke in strokes for edge in (stroke.start, stroke.stop)]
    moving = np.searchsorted(edges, course.position, "right") % 2 == 1
    # A trace of travel at standstills keeps the mapping back to positions single-valued.
    steps = np.abs(np.diff(course.angle_deg, prepend=course.angle_deg[0])) / 360 * moving + 1e-13
    travel = np.cumsum(steps)
    turns = np.interp(edges[2::2], course.position, travel)
    speed = typical_rpm(course.rpm) / 60 / rate_hz
    forward = np.array([(stroke.travel_deg or 0.0) > 0 for stroke in strokes])
    return Clock(course.position, travel, speed, turns, forward, measured=True)
