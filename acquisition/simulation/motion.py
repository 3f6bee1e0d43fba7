"""The simulated ring's angle over time."""

import numpy as np

from analysis.arrays import Floats

_STROKES = 512  # the pattern repeats after this many, which must be even
_RAMP = 0.15  # share of a stroke spent speeding up, and again slowing down


class SteadyMotion:
    """Rotation one way at `rpm`, whose speed wanders slowly by up to `wander` of itself."""

    def __init__(self, rpm: float, wander: float, rng: np.random.Generator) -> None:
        self._rev_per_s, self._wander = rpm / 60, wander
        self._omega = 2 * np.pi * rng.uniform(0.02, 0.12, 3)
        self._phase = rng.uniform(0, 2 * np.pi, 3)

    def revolutions(self, time_s: Floats) -> Floats:
        if not self._wander:
            return self._rev_per_s * time_s
        drift = np.sin(np.outer(time_s, self._omega) + self._phase) / self._omega
        return self._rev_per_s * (time_s + self._wander * drift.mean(axis=1))


class StrokeMotion:
    """Uneven strokes to and fro within `stroke_deg`, at about `rpm`, with standstills between."""

    def __init__(
        self, rpm: float, stroke_deg: float, standstill_s: float, rng: np.random.Generator
    ) -> None:
        inset = rng.uniform(0, 0.3, _STROKES)
        ends = np.where(np.arange(_STROKES) % 2, 1 - inset, inset) * stroke_deg / 360
        self._from, self._travel = ends, np.roll(ends, -1) - ends
        top_speed = rpm / 60 * rng.uniform(0.8, 1.2, _STROKES)
        self._moving_s = np.abs(self._travel) / top_speed / (1 - _RAMP)
        still_s = standstill_s * rng.uniform(0.5, 1.5, _STROKES)
        self.starts_s = np.concatenate([[0.0], np.cumsum(self._moving_s + still_s)])

    def revolutions(self, time_s: Floats) -> Floats:
        time_s = time_s % self.starts_s[-1]
        stroke = np.minimum(np.searchsorted(self.starts_s, time_s, "right") - 1, _STROKES - 1)
        u = np.minimum((time_s - self.starts_s[stroke]) / self._moving_s[stroke], 1.0)
        rising, falling = np.minimum(u, _RAMP), np.maximum(u - (1 - _RAMP), 0.0)
        done = u - rising + (rising**2 - falling**2) / (2 * _RAMP)
        return self._from[stroke] + self._travel[stroke] * done / (1 - _RAMP)
