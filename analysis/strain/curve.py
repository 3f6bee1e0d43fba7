"""The load curve of a sound ring, fitted window by window."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.strain.traces import BLOCKS_PER_AVERAGE, Traces

TERMS = 5
LEAST_VARIATION = 0.04
"""A load that varies by less than this share of its RMS counts as steady."""


def harmonics(angles_deg: Floats) -> Floats:
    """The curve's terms at each angle, shape (angles, 5): mean, bending and ovalisation."""
    angle = np.radians(angles_deg)
    return np.column_stack(
        [np.ones_like(angle), np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)]
    )


def rms(values: Floats) -> Floats:
    """The root mean square along the last axis."""
    return np.sqrt(np.mean(values**2, axis=-1))


def varies(series: Floats) -> Bools:
    """Whether each series along the last axis changes enough to tell a gain from an offset."""
    return series.std(axis=-1) > LEAST_VARIATION * rms(series)


@dataclass(frozen=True, eq=False)
class Ring:
    """Mean stress, shape (gauges, windows), with the curve that the `good` gauges give.

    Unreadable gauges hold zeros and are never `good`.
    """

    time_s: Floats
    stress_mpa: Floats
    angles_deg: Floats
    good: Bools

    @cached_property
    def terms(self) -> Floats:
        return harmonics(self.angles_deg)

    @cached_property
    def fitter(self) -> Floats:
        """The matrix (5, gauges) that turns stresses into the curve's coefficients."""
        return np.linalg.pinv(self.terms * self.good[:, None])

    @cached_property
    def coefficients(self) -> Floats:
        return self.fitter @ self.stress_mpa

    @cached_property
    def fitted_mpa(self) -> Floats:
        return self.terms @ self.coefficients

    @cached_property
    def residual_mpa(self) -> Floats:
        return self.stress_mpa - self.fitted_mpa

    @cached_property
    def load_mpa(self) -> Floats:
        """The bending amplitude in each window, which stands for the overturning moment."""
        return np.hypot(*self.coefficients[1:3])

    @cached_property
    def bending_mpa(self) -> Floats:
        """The first harmonic alone, at each gauge and window."""
        return self.terms[:, 1:3] @ self.coefficients[1:3]

    @cached_property
    def _load_axes(self) -> tuple[Floats, Floats]:
        bending = self.coefficients[1:3]
        return np.linalg.eigh(bending @ bending.T)

    @property
    def turns(self) -> bool:
        """Whether the load leaves one axis by more than about 6 degrees RMS."""
        across, along = self._load_axes[0]
        return bool(across > 0.01 * along)

    @cached_property
    def signed_load_mpa(self) -> Floats:
        """The load along its main axis, which changes sign when it reverses."""
        return self._load_axes[1][:, 1] @ self.coefficients[1:3]

    @cached_property
    def exposure_mpa(self) -> Floats:
        """The course of the load as each gauge feels it, shape (gauges, windows).

        Under a load along one axis it is the same for all, even on the neutral axis.
        """
        if self.turns:
            return self.bending_mpa
        return np.broadcast_to(self.signed_load_mpa, self.stress_mpa.shape)

    @cached_property
    def temperature_mpa(self) -> Floats:
        """The drift common to all gauges since the start, apart from a mean that follows load."""
        common, load = self.coefficients[0], self.load_mpa
        if varies(load):
            common = min(common, common - load * (common @ load) / (load @ load), key=np.std)
        return common - common[: max(common.size // 20, 1)].mean()

    @cached_property
    def at_peak(self) -> Bools:
        """The windows in which the load is near its highest, in size and direction."""
        bending = self.coefficients[1:3]
        top = bending[:, [self.load_mpa.argmax()]]
        return np.hypot(*(bending - top)) <= 0.1 * self.load_mpa.max()


def split_into_windows(traces: Traces, angles_deg: Floats, good: Bools) -> Ring:
    """Average `traces` over windows as long as the moving average, leaving out every gap.

    The windows are shortened where the load swings so fast that they would average it away.
    """
    whole = np.isfinite(traces.block_mpa[good]).all(axis=0)
    blocks = np.where(good[:, None], traces.block_mpa[:, whole], 0.0)
    finest = Ring(traces.time_s[whole], blocks, angles_deg, good)
    if not whole.any():
        return finest
    noise_power = np.sum(finest.fitter[1:3] ** 2) * np.median(finest.residual_mpa[good].var(axis=1))
    load_power = np.mean(finest.load_mpa**2) - noise_power
    size = min(BLOCKS_PER_AVERAGE, blocks.shape[1] // 16)
    while size > 1:
        starts = np.arange(blocks.shape[1] // size) * size
        counts = np.diff(starts, append=blocks.shape[1])
        time_s, stress = (np.add.reduceat(x, starts, -1) / counts for x in (finest.time_s, blocks))
        ring = Ring(time_s, stress, angles_deg, good)
        if np.mean(ring.load_mpa**2) >= 0.93 * load_power:
            return ring
        size //= 2
    return finest
