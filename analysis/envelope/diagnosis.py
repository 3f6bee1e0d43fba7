"""The result of an envelope analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from analysis.arrays import Floats
from analysis.bearing import Orders
from analysis.denoise import Denoised
from analysis.envelope.kurtogram import Kurtogram
from analysis.envelope.spectrum import EnvelopeSpectrum
from analysis.finding import Finding
from analysis.motion.tracking import OrderSpectrum
from analysis.motion.travel import Travel

SpeedSource = Literal["nominal", "shaft lines", "fault lines", "angle"]


@dataclass(frozen=True)
class FaultLine:
    """The best that the shown spectrum offers for one fault, whether or not it was named.

    `order` is in the spectrum's orders. `depth` is the first harmonic's, from 0 to 1, and
    `prominence_db` the first three harmonics' mean power over the noise floor's.
    """

    order: float
    depth: float
    prominence_db: float


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A verdict, and all that it rests on. A record that could not be analysed has no `spectrum`.

    `verdict` is "none", "undecided" or a key of `FAULT_NAMES`. `rpm` is the speed as measured from
    `speed_source`. `fault_hz` is the named fault's repeat rate at that speed. The spectrum's orders
    count revolutions at `travel.rpm`, which without an angle is the nominal speed.
    """

    verdict: str
    finding: Finding
    method: str
    orders: Orders
    rpm: float | None
    speed_source: SpeedSource = "nominal"
    fault_hz: float | None = None
    spectrum: EnvelopeSpectrum | None = None
    lines: Mapping[str, FaultLine] = field(default_factory=dict)
    kurtogram: Kurtogram | None = None
    travel: Travel | None = None
    order_spectrum: OrderSpectrum | None = None  # of the vibration itself, where there is an angle
    impacts_s: Floats | None = None  # the impacts that stand clear of the noise
    impacts_deg: Floats | None = None  # the ring's angle at each, where it is known
    denoised: Denoised | None = None
