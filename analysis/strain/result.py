"""What a ring assessment holds. Gauges and their segments are numbered from 1."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.strain.curve import TERMS, harmonics
from analysis.strain.deviation import LEAST_FREEDOM
from analysis.strain.traces import GaugeFault, Traces

SEVERITY_FROM = {"slight": 0.0, "moderate": 0.15, "severe": 0.4}
"""The excess, as a share of the ring's amplitude, at which each grade starts."""


class Support(StrEnum):
    """How far the load's changes confirm a crack."""

    FOLLOWS_LOAD = "follows load"
    FOLLOWS_RAMP = "follows ramp"  # as a steady drift might
    STEADY_LOAD = "steady load"  # so an offset would look the same


@dataclass(frozen=True)
class Crack:
    """`excess` is the added stress as a share of the ring's amplitude, give or take `margin`
    (95 %). `excess_mpa` is that at the highest load. `spill` lists neighbours it also shows on."""

    segment: int
    angle_deg: float
    excess: float
    margin: float
    excess_mpa: float
    support: Support
    spill: tuple[int, ...] = ()

    @property
    def severity(self) -> str:
        return [grade for grade, start in SEVERITY_FROM.items() if self.excess >= start][-1]


@dataclass(frozen=True)
class Suspect:
    """A gauge that was left out, and why."""

    gauge: int
    fault: GaugeFault


@dataclass(frozen=True, eq=False)
class LoadCurves:
    """The ring window by window, with common temperature drift removed.

    `stress_mpa` and `residual_mpa` are (gauges, windows), NaN for an unreadable gauge.
    `coefficients` (5, windows) are those of the fitted curve. `at_peak` marks the windows near the
    highest load.
    """

    time_s: Floats
    stress_mpa: Floats
    residual_mpa: Floats
    coefficients: Floats
    temperature_mpa: Floats
    at_peak: Bools

    @property
    def load_mpa(self) -> Floats:
        """The amplitude of the bending stress in each window."""
        return np.hypot(*self.coefficients[1:3])

    @property
    def excess_mpa(self) -> Floats:
        """How far each stress's magnitude lies above the curve's, shape (gauges, windows)."""
        return self.residual_mpa * np.where(self.stress_mpa < 0, -1, 1)

    @property
    def peak_load_mpa(self) -> float:
        return float(self.load_mpa[self.at_peak].mean())

    @property
    def peak_stress_mpa(self) -> Floats:
        return self.stress_mpa[:, self.at_peak].mean(axis=1)

    @property
    def peak_direction_deg(self) -> float:
        """Where the bending tension is highest, at the highest load."""
        along, across = self.coefficients[1:3, self.at_peak].mean(axis=1)
        return float(np.degrees(np.arctan2(across, along)) % 360)

    def curve_mpa(self, angles_deg: Floats, windows: Bools | Ints) -> Floats:
        """The fitted stress at `angles_deg`, averaged over `windows` (a mask or positions)."""
        return harmonics(angles_deg) @ self.coefficients[:, windows].mean(axis=1)


@dataclass(frozen=True, eq=False)
class RingAssessment:
    """The verdict on a ring. Arrays have one value per gauge, NaN where it is not known.

    `stress_mpa` is the paper's mean over the record. `reach` is the excess, as a share of the
    amplitude, from which a crack would show. `plain_scores` are the paper's forest on angle and
    stress, and `forest_scores` the forest on the residual. `obstacle` says why the verdict is
    "undecided", as a clause that follows "because". `curves` is None where none could be fitted.
    """

    verdict: Literal["sound", "cracked", "undecided"]
    cracks: tuple[Crack, ...]
    suspects: tuple[Suspect, ...]
    angles_deg: Floats
    stress_mpa: Floats
    reach: Floats
    plain_scores: Floats
    forest_scores: Floats
    traces: Traces
    curves: LoadCurves | None
    obstacle: str = ""
    notes: tuple[str, ...] = ()

    @property
    def cracked_segments(self) -> list[int]:
        return [crack.segment for crack in self.cracks]

    @property
    def suspect_gauges(self) -> list[int]:
        return [suspect.gauge for suspect in self.suspects]

    @property
    def scatter_assumed(self) -> bool:
        """Whether too few gauges were judged to measure their scatter without help."""
        return int(np.isfinite(self.reach).sum()) - 1 - TERMS < LEAST_FREEDOM
