"""What a healthy machine's indicators are at each operating condition, and scores against that."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import InputError
from analysis.progress import Progress, silent
from analysis.speed.measure import INDICATORS, Reading
from analysis.speed.svr import Law, fit_law

ALARM = 5.0
FEWEST_RECORDS = 10
AMPLE_RECORDS = 50  # with fewer, the healthy spread is known too poorly to trust a lone alarm
_MOST_RECORDS = 400  # the fit grows with the cube of their number
_SPEED_MARGIN = 0.01  # beyond the slowest and the fastest record, as a share of the speed
_SPEED_REACH = 0.05  # from the nearest record, within that range
_NOISE_SPREAD = 0.5**0.5  # of the floor: the part of the noise that is in phase with a line


@dataclass(frozen=True, eq=False)
class Baseline:
    """Healthy laws by indicator, over `conditions` of shape (records, 2): mean rpm and wander.

    `floors_rad_s` is each indicator's highest usual noise floor. `outliers` are the positions,
    among the records learned from, of those that the others would have raised an alarm on.
    """

    bpfo: float
    pulses_per_rev: int
    fewest_revolutions: float
    conditions: Floats
    laws: Mapping[str, Law]
    floors_rad_s: Mapping[str, float]
    outliers: tuple[int, ...] = ()
    simulated: bool = False

    @property
    def rpm_range(self) -> tuple[float, float]:
        return float(self.conditions[:, 0].min()), float(self.conditions[:, 0].max())

    def unknown_because(self, reading: Reading) -> str | None:
        """Why `reading` lies outside what was learned, as a clause; else None."""
        rpm, (slowest, fastest) = reading.mean_rpm, self.rpm_range
        if not slowest * (1 - _SPEED_MARGIN) <= rpm <= fastest * (1 + _SPEED_MARGIN):
            return f"{rpm:.4g} rpm lies outside the learned {slowest:.4g} to {fastest:.4g} rpm"
        if np.abs(self.conditions[:, 0] / rpm - 1).min() > _SPEED_REACH:
            return f"no healthy record was learned within {_SPEED_REACH:.0%} of {rpm:.4g} rpm"
        most = float(self.conditions[:, 1].max())
        if reading.wander > 1.25 * most + 0.002:
            return f"the speed wanders by {reading.wander:.1%}, and at most {most:.1%} was learned"
        if reading.revolutions < 0.5 * self.fewest_revolutions:
            return (
                f"the record holds {reading.revolutions:.1f} revolutions, and the shortest one "
                f"learned held {self.fewest_revolutions:.1f}"
            )
        return None

    def check_fits(self, reading: Reading) -> None:
        """Raises unless `reading` comes from the kind of encoder and bearing that was learned."""
        if not _alike(reading, self.pulses_per_rev, self.bpfo):
            raise InputError(
                f"The baseline was learned with {self.pulses_per_rev} pulses per revolution and a "
                f"BPFO of {self.bpfo:.5g}; this record has {reading.pulses_per_rev} and "
                f"{reading.bpfo or self.bpfo:.5g}. Choose a baseline or bearing to match."
            )

    def scores(self, reading: Reading) -> dict[str, float]:
        """(I − μ(x)) / σ(x) for each indicator that can be scored; none outside what is known."""
        self.check_fits(reading)
        if self.unknown_because(reading):
            return {}
        scores = {}
        for name, law in self.laws.items():
            indicator = reading.indicators[name]
            if indicator.amplitude_rad_s is not None:
                mean, spread = law.at(self.conditions, _condition(reading))
                # No reading is surer than its own noise, and noise must not pass for damage.
                extra = max(indicator.floor_rad_s**2 - self.floors_rad_s[name] ** 2, 0.0) ** 0.5
                spread = max(spread, _NOISE_SPREAD * indicator.floor_rad_s)
                scores[name] = (indicator.amplitude_rad_s - mean - extra) / spread
        return scores


def learn_baseline(readings: Sequence[Reading], *, progress: Progress = silent) -> Baseline:
    """Learn from `readings` (`AngularSpeed.reading`) of one machine while it was healthy."""
    if len(readings) < FEWEST_RECORDS:
        raise InputError(
            f"A baseline needs at least {FEWEST_RECORDS} healthy records, and {len(readings)} "
            "could be used. Add records that span the speeds at which the machine runs."
        )
    first = readings[0]
    if first.bpfo is None or not all(_alike(r, first.pulses_per_rev, first.bpfo) for r in readings):
        raise InputError(
            "The records must share one known bearing and one encoder. Keep each machine's "
            "records in a folder of their own."
        )
    chosen = np.linspace(0, len(readings) - 1, min(len(readings), _MOST_RECORDS)).round()
    used = [readings[int(position)] for position in chosen]
    conditions = np.array([_condition(reading) for reading in used])
    laws, floors, odd = {}, {}, np.zeros(len(used), dtype=bool)
    for done, name in enumerate(INDICATORS):
        progress(done / len(INDICATORS), f"Learning {name}")
        values = np.array([r.indicators[name].amplitude_rad_s for r in used], dtype=np.float64)
        if np.isfinite(values).all():
            laws[name], left_out = fit_law(conditions, values)
            floors[name] = float(np.percentile([r.indicators[name].floor_rad_s for r in used], 95))
            odd |= left_out >= ALARM
    if not laws:
        raise InputError("No indicator could be read in every record. Leave out those without.")
    shortest = min(reading.revolutions for reading in used)
    outliers = tuple(int(position) for position in chosen[odd])
    return Baseline(first.bpfo, first.pulses_per_rev, shortest, conditions, laws, floors, outliers)


def _condition(reading: Reading) -> Floats:
    return np.array([reading.mean_rpm, reading.wander])


def _alike(reading: Reading, pulses_per_rev: int, bpfo: float) -> bool:
    return reading.pulses_per_rev == pulses_per_rev and math.isclose(
        reading.bpfo or bpfo, bpfo, rel_tol=2e-3
    )
