"""Finds the gauges that do not fit the ring, whatever the cause."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.strain.curve import Ring, rms, varies
from analysis.strain.deviation import Deviation, centred, deviation, weights_for

FEWEST_GAUGES = 8
LEAST_EXCESS = 0.05
"""Sound gauges differ by a few per cent of the amplitude, so less than this is never a crack."""

_RING_CHANCE = 0.01  # that one question finds an odd gauge, high or low, on a sound ring
_MASKED_PENALTY = 8.0
_FEWEST_FOR_FLANKS = 12
_LEAST_FLANK = 0.2  # this and the next are shares of the odd gauge's excess
_SPILLS = (0.35, 0.7)
_LEAST_OFFSET = 0.1  # this and the next are shares of the RMS load
_LEAST_WANDER = 0.02


@dataclass(frozen=True, eq=False)
class Questions:
    """What is asked of every gauge of `ring`. `least` is the smallest excess that counts at each,
    as a share of the amplitude."""

    ring: Ring
    least: Floats

    @property
    def chance(self) -> float:
        """The p-value below which one gauge is odd."""
        return _RING_CHANCE / self.ring.good.size

    @property
    def usual_scatter(self) -> Floats:
        return 0.4 * np.minimum(self.least, LEAST_EXCESS)

    def _ask(
        self, weights: Floats, amplitude_mpa: float | None = None, spill: Floats | float = 0.0
    ) -> Deviation:
        gauges = np.arange(self.ring.good.size)
        return deviation(
            self.ring,
            weights,
            gauges,
            self.usual_scatter,
            amplitude_mpa=amplitude_mpa,
            spill=spill,
        )

    @cached_property
    def _by_load(self) -> list[tuple[Floats, Deviation, Bools]]:
        """Weights, answer and where it holds: for the stress itself, and for its changes."""
        course = self.ring.exposure_mpa
        parts = [(course, np.ones_like(self.ring.good))]
        if (changing := varies(course)).any():
            parts.append((centred(course), changing))
        weights = [(weights_for(course, part), valid) for part, valid in parts]
        return [(each, self._ask(each), valid) for each, valid in weights]

    @cached_property
    def surprise(self) -> Floats:
        """Each gauge's lowest p-value over the chance allowed: below 1, the gauge is odd."""
        ring = self.ring
        chances = [self._wander(), self._offset()]
        beside = neighbours(ring.angles_deg)
        for weights, answer, valid in self._by_load:
            chances.append(np.where(valid, self._if_large(answer, self.least), 1.0))
            # A crack that also raises its neighbours would drag the curve up with it.
            for spill in _SPILLS if ring.good.sum() >= _FEWEST_FOR_FLANKS else ():
                answer = self._ask(weights, spill=spill * beside)
                chances.append(np.where(valid, self._if_large(answer, 2.5 * self.least), 1.0))
        return np.min(chances, axis=0) / self.chance

    @cached_property
    def reach(self) -> Floats:
        """The excess, as a share of the amplitude, from which each gauge would stand out."""
        bounds = [
            np.where(valid, answer.bound_mpa(self.chance) / answer.amplitude_mpa, np.inf)
            for _, answer, valid in self._by_load
        ]
        return np.maximum(np.min(bounds, axis=0), self.least)

    def _offset(self) -> Floats:
        ring = self.ring
        if not varies(ring.exposure_mpa).any():
            return np.ones(ring.good.size)
        weights = np.full(ring.stress_mpa.shape, 1 / ring.time_s.size)
        return self._if_large(self._ask(weights, float(rms(ring.load_mpa))), _LEAST_OFFSET)

    def _wander(self) -> Floats:
        """Each gauge's own residual as the weights, which finds a drift of any shape."""
        ring = self.ring
        course, load_mpa = centred(ring.residual_mpa), float(rms(ring.load_mpa))
        size = rms(course)
        answer = self._ask(course / np.maximum(size * ring.time_s.size, 1e-100)[:, None], load_mpa)
        # Noise agrees with itself too, so the gauge must also be more restless than its peers.
        usual_mpa = np.quantile(np.abs(answer.excess_mpa[ring.good]), 0.25)
        least = np.maximum(_LEAST_WANDER, self.least / 2)
        restless = answer.excess_mpa > np.maximum(4 * usual_mpa, least * load_mpa)
        return np.where(restless, 4 * answer.chance, 1.0)

    @staticmethod
    def _if_large(answer: Deviation, share: Floats | float) -> Floats:
        return np.where(np.abs(answer.excess_mpa) > share * answer.amplitude_mpa, answer.chance, 1)

    def with_good(self, gauge: int, good: bool) -> "Questions":
        """The same questions with one gauge put into the fit, or taken out."""
        mask = self.ring.good.copy()
        mask[gauge] = good
        return Questions(replace(self.ring, good=mask), self.least)


def neighbours(angles_deg: Floats) -> Bools:
    """Which gauges are next to which round the ring, shape (gauges, gauges)."""
    order = np.argsort(angles_deg % 360, kind="stable")
    beside = np.zeros((order.size, order.size), dtype=bool)
    beside[order, np.roll(order, 1)] = True
    return beside | beside.T


def set_odd_gauges_aside(questions: Questions) -> Questions:
    """`questions` on a ring whose `good` gauges all fit one another.

    Two odd gauges hide each other, so the worst are peeled off beyond the first that looks
    ordinary, as in Rosner's generalised ESD test. Those that fit after all are then put back.
    """
    readable = questions.ring.good
    most = min(int(readable.sum()) - (FEWEST_GAUGES - 1), max(5, readable.size // 4))
    kept, ordinary = questions, 0
    for _ in range(most):
        surprise = np.where(questions.ring.good, questions.surprise, np.inf)
        worst = int(surprise.argmin())
        if surprise[worst] * questions.chance > 0.2 or ordinary > max(3, readable.size // 8):
            break
        questions = questions.with_good(worst, False)
        if surprise[worst] * (_MASKED_PENALTY if ordinary else 1) < 1:
            kept, ordinary = questions, 0
        else:
            ordinary += 1
    while (aside := readable & ~kept.ring.good).any():
        best = int(np.where(aside, kept.surprise, -1).argmax())
        if kept.surprise[best] < 1:
            break
        kept = kept.with_good(best, True)
    return kept


def set_flanks_aside(questions: Questions, odd: list[int]) -> Questions:
    """`questions` without the neighbours that lean the same way as one of the `odd` gauges."""
    beside = neighbours(questions.ring.angles_deg)
    for gauge in odd:
        ring = replace(questions.ring, good=questions.ring.good & ~beside[gauge])
        if ring.good.sum() < _FEWEST_FOR_FLANKS - 3:
            continue
        own, flanks = ring.residual_mpa[gauge], beside[gauge] & questions.ring.good
        if flanks.any() and np.mean(ring.residual_mpa[flanks] @ own) > _LEAST_FLANK * (own @ own):
            questions = Questions(ring, questions.least)
    return questions
