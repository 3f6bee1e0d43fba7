"""From pulse times to the speed curve, its order spectrum and the spectral indicators."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.checks import as_signal, positive
from analysis.errors import InputError
from analysis.progress import Progress, silent
from analysis.speed.curve import FEWEST_REVOLUTIONS, SpeedCurve, speed_curve
from analysis.speed.lines import HARMONICS, Indicator, read_lines
from analysis.speed.repair import Pulses, repair, without_strays
from analysis.speed.spectrum import Band, order_band

COMBINED = "combined"
INDICATORS = (*(f"SH{n}" for n in HARMONICS), COMBINED)
MOST_SLIP = 0.025
RPM_PER_RAD_S = 30 / math.pi
_MOST_REPAIRED = 0.2
_MOST_UNEVEN = 0.2  # mean change of speed from one pitch to the next, as a share of it
_FEWEST_PASSES = 16  # of an element over one place of the outer race


@dataclass(frozen=True)
class Reading:
    """All that a baseline needs of one record: its operating condition and its indicators.

    `wander` is the trend's standard deviation over its mean. `bpfo` is in events per revolution
    of the encoder.
    """

    mean_rpm: float
    wander: float
    revolutions: float
    pulses_per_rev: int
    bpfo: float | None
    indicators: Mapping[str, Indicator]


@dataclass(frozen=True, eq=False)
class AngularSpeed:
    """One record's angular speed. The spectrum is empty where the record is too short for one.

    `slip` is the share by which the lines fall short of their nominal orders; None if no family
    of lines shows it. `doubt` says why the pulses cannot be trusted, if so.
    """

    reading: Reading
    pulses: Pulses
    curve: SpeedCurve
    orders: Floats
    spectrum_rad_s: Floats
    slip: float | None
    doubt: str


def angular_speed(
    pulse_times_s: ArrayLike,
    *,
    pulses_per_rev: int,
    bpfo: float | None = None,
    gear_orders: Sequence[float] = (),
    most_slip: float = MOST_SLIP,
    progress: Progress = silent,
) -> AngularSpeed:
    """Instantaneous angular speed and the indicators SH1 to SH12 of the angular-speed paper.

    `pulse_times_s` has shape (pulses,). `bpfo` and `gear_orders` are in events per revolution of
    the encoder's shaft. The lines are sought within the share `most_slip` of their nominal orders.
    """
    _check(pulses_per_rev, bpfo, gear_orders, most_slip)
    progress(0.0, "Repairing pulses")
    pulses = repair(as_signal(pulse_times_s), int(pulses_per_rev))
    progress(0.3, "Removing the trend and the encoder's pattern")
    trend_order = min(1.5, (bpfo or math.inf) / 2.5)
    curve = speed_curve(pulses, trend_order=trend_order)
    if curve.pattern.any() and (kept := without_strays(pulses, curve.speed_rad_s)) is not pulses:
        pulses, curve = kept, speed_curve(kept, trend_order=trend_order)
    progress(0.6, "Reading the order spectrum")
    doubt = _doubt(pulses, curve)
    band = None
    if curve.revolutions >= FEWEST_REVOLUTIONS:
        top_order = 14 * bpfo + 12 if bpfo else 256.0
        band = order_band(curve, orders=(trend_order, top_order), gear_orders=gear_orders)
    orders, spectrum = band.fine_spectrum if band else (np.empty(0), np.empty(0))
    progress(0.8, "Reading the indicators")
    reason = doubt or _unreadable_because(curve, bpfo)
    slip, indicators = None, dict.fromkeys(INDICATORS, Indicator(None, reason=reason))
    if band and bpfo and not reason:
        slip, indicators = _indicators(band, bpfo, pulses.places_per_rev, most_slip)
    trend = curve.trend_rad_s
    reading = Reading(
        mean_rpm=60 * curve.revolutions / float(pulses.time_s[-1] - pulses.time_s[0]),
        wander=float(trend.std() / trend.mean()),
        revolutions=curve.revolutions,
        pulses_per_rev=pulses.places_per_rev,
        bpfo=bpfo,
        indicators=indicators,
    )
    return AngularSpeed(reading, pulses, curve, orders, spectrum, slip, doubt)


def _check(
    pulses_per_rev: int, bpfo: float | None, gear_orders: Sequence[float], most_slip: float
) -> None:
    if not 1 <= pulses_per_rev <= 10_000_000 or pulses_per_rev % 1:
        raise InputError(
            f"Pulses per revolution must be a whole number from 1 to 10 million, "
            f"not {pulses_per_rev}."
        )
    if bpfo is not None:
        positive(bpfo, "BPFO")
    for order in gear_orders:
        positive(order, "A gear order")
    if not 0 <= most_slip <= 0.04:
        raise InputError(
            f"The slip allowed must be from 0 to 4 %, not {100 * most_slip:g} %: with more, one "
            "harmonic could be taken for the next."
        )


def _doubt(pulses: Pulses, curve: SpeedCurve) -> str:
    repaired = (pulses.missing + pulses.spurious) / pulses.place.size
    uneven = np.mean(np.abs(np.diff(np.log(curve.speed_rad_s)))) > _MOST_UNEVEN
    if uneven or pulses.missing > _MOST_REPAIRED * pulses.place.size or repaired > 3:
        return (
            f"the pulses are too irregular for an encoder's ({pulses.missing} missing and "
            f"{pulses.spurious} spurious beside {pulses.place.size} kept); check the channel, the "
            "sensor and its cable"
        )
    return ""


def _unreadable_because(curve: SpeedCurve, bpfo: float | None) -> str:
    if bpfo is None:
        return "the bearing is not known; choose one (--bearing or --orders)"
    needed = max(FEWEST_REVOLUTIONS + 1, math.ceil(_FEWEST_PASSES / bpfo))
    if curve.revolutions < needed:
        return (
            f"the record holds {curve.revolutions:.2f} revolutions and the indicators need "
            f"{needed}; record for longer"
        )
    return ""


def _indicators(
    band: Band, bpfo: float, pulses_per_rev: int, most_slip: float
) -> tuple[float | None, dict[str, Indicator]]:
    """The slip, and each of `INDICATORS`."""
    needs = {n: math.floor(2 * n * bpfo * (1 + most_slip)) + 1 for n in range(1, HARMONICS[-1] + 1)}
    readable = [n for n, pulses in needs.items() if pulses <= pulses_per_rev]
    found, lines = read_lines(band, bpfo, readable, most_slip) if readable else (None, {})
    indicators = {
        f"SH{n}": lines.get(n)
        or Indicator(
            None,
            reason=f"order {n * bpfo:.4g} needs at least {needs[n]} pulses per revolution, "
            f"and the encoder gives {pulses_per_rev}",
        )
        for n in HARMONICS
    }
    indicators[COMBINED] = _combined(list(indicators.values()))
    return (1 - found / bpfo if found else None), indicators


def _combined(indicators: list[Indicator]) -> Indicator:
    """The root sum of squares of the three highest harmonics that can be read.

    The lowest are left out where possible, because gusts fill their part of the spectrum.
    """
    read = [each for each in indicators if each.amplitude_rad_s is not None][-3:]
    if not read:
        return indicators[0]
    return Indicator(
        math.hypot(*(each.amplitude_rad_s or 0.0 for each in read)),
        math.hypot(*(each.floor_rad_s for each in read)),
    )
