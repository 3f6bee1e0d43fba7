"""Spall size from one vibration signal, or from the best of several."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.bearing import Geometry
from analysis.checks import as_signal, positive, unusable_because
from analysis.errors import InputError
from analysis.progress import Progress, share, silent
from analysis.spall.clock import Clock, angle_clock, steady_clock
from analysis.spall.patterns import measure_spalls
from analysis.spall.result import Sizing
from analysis.spall.stages import filter_stages, paper_spall
from analysis.spall.survey import Declined, NoFault, Survey, survey
from analysis.spall.wasd import FILTERS, PURSUITS

METHODS = ("pooled", "paper")
_FEWEST_SAMPLES = 256


def size_spall(
    samples: ArrayLike,
    *,
    rate_hz: float,
    geometry: Geometry,
    rpm: float | None = None,
    angle_deg: ArrayLike | None = None,
    method: str = "pooled",
    pursuit: str = "uomp",
    filters: str = "both",
    stages: bool = True,
    progress: Progress = silent,
) -> Sizing:
    """The length of each raceway spall in an acceleration signal, shaped (samples,).

    Give the nominal `rpm`, or the unwrapped ring angle at each sample, which wins. The "paper"
    method is the wavelet augmented sparse dictionary, with `pursuit` "uomp" or "omp" and
    `filters` "both", "coarse" or "fine". The "pooled" method times onsets on all passes together;
    it runs those filters only to show them, and not at all without `stages`.
    """
    signal = as_signal(samples)
    result = Sizing(positive(rate_hz, "The sample rate"), method, by_angle=angle_deg is not None)
    for choice, known in ((method, METHODS), (pursuit, PURSUITS), (filters, FILTERS)):
        if choice not in known:
            raise InputError(f"'{choice}' is not one of {', '.join(known)}.")
    try:
        clock = _clock(signal, rate_hz, rpm, angle_deg)
        if problem := unusable_because(signal):
            raise Declined(problem)
        signal = signal - signal.mean()
        if stages or method == "paper":
            result = with_stages(result, signal, pursuit, filters, share(progress, 0.0, 0.3))
        look = partial(survey, signal, clock, rate_hz=rate_hz, geometry=geometry)
        passes = look(races_only=False, progress=share(progress, 0.3, 0.6))
        sizing = _measured(result, passes, share(progress, 0.6, 0.8))
        paired = sum(spall.kept.sum() for spall in sizing.spalls[:1]) / sizing.passes_steady
        if passes.track.spacing * geometry.orders.bpfi > 0.7 or paired > 0.7 or method == "paper":
            return sizing
        # Twice a race's rate with only every other impact paired may be two impacts in each pass.
        with suppress(Declined):
            passes = look(races_only=True, progress=share(progress, 0.8, 0.9))
            if _has_unlike_impacts(other := _measured(result, passes, share(progress, 0.9, 1.0))):
                return other
        return sizing
    except Declined as declined:
        return _declined(result, declined)


def _measured(result: Sizing, passes: Survey, progress: Progress) -> Sizing:
    """`result` with the passes and the spalls in them, or with the reason for having none."""
    result = replace(
        result,
        rpm=passes.clock.rev_per_sample * passes.rate_hz * 60 * passes.speed.factor,
        passes_expected=passes.track.position.size,
        passes_steady=passes.position.size,
    )
    try:
        if result.method == "paper":
            spall = paper_spall(passes, result.stages[-1].signal)
            return replace(result, spalls=(spall,), clarity=float(spall.kept.sum()))
        spalls, clarity, notes = measure_spalls(passes, progress)
    except Declined as declined:
        return _declined(result, declined)
    return replace(result, spalls=tuple(spalls), clarity=clarity, notes=tuple(notes))


def _declined(result: Sizing, why: Declined) -> Sizing:
    return replace(result, declined=str(why), no_fault=isinstance(why, NoFault))


def _has_unlike_impacts(sizing: Sizing) -> bool:
    """Whether a pass surely holds a floor impact, or two spalls of different size."""
    match sizing.spalls:
        case (only,):
            return only.floor_s is not None and not only.other_mm
        case (larger, smaller):
            return larger.interval_mm[0] > smaller.interval_mm[1]
    return False


def with_stages(
    sizing: Sizing, signal: Floats, pursuit: str, filters: str, progress: Progress
) -> Sizing:
    """`sizing` with the filtered signals to show, unless it has them or `signal` is unusable."""
    if sizing.stages or signal.size < _FEWEST_SAMPLES or unusable_because(signal):
        return sizing
    stages = filter_stages(
        signal - signal.mean(),
        rate_hz=sizing.rate_hz,
        pursuit=pursuit,
        filters=filters,
        progress=progress,
    )
    return replace(sizing, stages=stages)


def _clock(signal: Floats, rate_hz: float, rpm: float | None, angle_deg: ArrayLike | None) -> Clock:
    if angle_deg is None and rpm is None:
        raise InputError("The speed is not known. Give it in rpm, or give the ring's angle.")
    if signal.size < _FEWEST_SAMPLES:
        raise Declined(f"the record holds only {signal.size} samples")
    if angle_deg is None:
        return steady_clock(signal.size, rate_hz=rate_hz, rpm=positive(rpm or 0.0, "The speed"))
    angle = as_signal(angle_deg)
    if angle.size != signal.size:
        raise InputError(f"The angle has {angle.size} samples, but the signal {signal.size}.")
    if not np.isfinite(angle).all():
        raise Declined("the angle channel has gaps; select a stretch without them")
    if clock := angle_clock(angle, rate_hz=rate_hz):
        return clock
    raise Declined("the angle channel shows no motion")


def best_sensor(sizings: Mapping[str, Sizing]) -> tuple[str, tuple[str, ...]]:
    """The name of the sensor to believe, and sentences that say why; none if it is alone."""

    def merit(name: str) -> tuple[bool, float, int, bool]:
        sizing = sizings[name]
        return bool(sizing.spalls), sizing.clarity, sizing.passes_steady, sizing.no_fault

    best = max(sizings, key=merit)
    chosen, count = sizings[best], len(sizings)
    if count == 1:
        return best, ()
    if chosen.interval_mm is None:
        return best, (f"None of the {count} sensors gives a size; '{best}' is shown.",)
    sized = {name: each.interval_mm for name, each in sizings.items() if each.interval_mm}
    low, high = chosen.interval_mm
    others = [
        f"'{name}' {each.size_mm:.2f} mm" if each.spalls else f"'{name}' none"
        for name, each in sizings.items()
        if name != best
    ]
    why = "shows the entry most clearly" if len(sized) > 1 else "is the only one to give a size"
    lines = [f"Of {count} sensors, '{best}' {why} (others: {', '.join(others)})."]
    if any(other[0] > high or other[1] < low for other in sized.values()):
        lines.append("The sensors disagree by more than their intervals: look at each in turn.")
    return best, tuple(lines)
