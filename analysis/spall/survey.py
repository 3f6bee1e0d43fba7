"""The first step of either method: whiten the signal, and find its steady passes and speed."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.bearing import Geometry
from analysis.progress import Progress, share
from analysis.spall.clock import Clock
from analysis.spall.filters import Band, bands_between, slow_bands, whiten, windows, without_tones
from analysis.spall.passes import Track, impacts_after, track_passes
from analysis.spall.spall import PooledPass, spall_length_mm
from analysis.spall.speed import Speed, pass_orders, steady_passes, true_speed

FEWEST_PASSES = 3
_SPLIT_HZ = 700.0  # structures ring above this when struck; entries are slower
_LOUD = 14.0  # power over the background at which impacts are safely tracked by themselves
_SLOW_RPM = 30.0
_UNMISTAKABLE = 50.0  # power over the background
_FEWEST_SAMPLES = 64  # from pass to pass


class Declined(Exception):
    """No size can be given; the message is a clause that follows "because"."""


class NoFault(Declined):
    """There is nothing to size."""


@dataclass(frozen=True, eq=False)
class Survey:
    """`position` holds the sample of the strongest impact in each steady pass."""

    white: Floats
    rate_hz: float
    geometry: Geometry
    clock: Clock
    track: Track
    position: Floats
    speed: Speed
    split: float  # cycles per sample; impacts are looked for above it

    @property
    def spacing(self) -> float:
        """Samples from pass to pass."""
        return self.track.spacing / self.clock.rev_per_sample

    def mm_per_s(self, entry: Floats, impact: Floats, *, floor_impact: bool) -> Floats:
        """Spall length per second, at the mean speed between each pair of sample positions."""
        stop = np.maximum(impact, entry + 1)
        speed = (self.clock.travel_at(stop) - self.clock.travel_at(entry)) / (stop - entry)
        rpm = speed * self.rate_hz * 60 * self.speed.factor
        return rpm * spall_length_mm(1, geometry=self.geometry, rpm=1, floor_impact=floor_impact)

    def pooled(self, *marks: Floats) -> PooledPass:
        """The passes averaged, each part aligned on its own mark so that no onset is smeared."""
        at = np.round(marks).astype(np.int64)
        leads = np.array([round(np.mean(each - at[-1])) for each in at])
        margin = -leads[0] // 2 + 8
        joins = [leads[0] - margin, *(leads[1:] - np.diff(leads) // 4), margin]
        parts = [
            windows(self.white, at[i] + joins[i] - lead, joins[i + 1] - joins[i])
            for i, lead in enumerate(leads)
        ]
        rows = np.hstack(parts)
        time_s = np.arange(joins[0], joins[-1]) / self.rate_hz
        rms = np.sqrt(np.mean(rows**2, axis=0))
        entry_s, *floor_s = (leads[:-1] / self.rate_hz).tolist()
        return PooledPass(time_s, rows.mean(axis=0), rms, entry_s, floor_s[0] if floor_s else None)


def split_hz(rate_hz: float) -> float:
    """The frequency above which impacts are looked for."""
    return min(_SPLIT_HZ, rate_hz / 8)


def survey(
    signal: Floats,
    clock: Clock,
    *,
    rate_hz: float,
    geometry: Geometry,
    races_only: bool,
    progress: Progress,
) -> Survey:
    """Raises `Declined` unless enough steady passes are heard. See `pass_orders` for the rates."""
    slow = clock.rev_per_sample * rate_hz * 60 <= _SLOW_RPM
    orders = pass_orders(geometry.orders, per_element=slow and not races_only)
    spacing = 1 / geometry.orders.bpfi / clock.rev_per_sample
    _check_length(clock, geometry, spacing, rate_hz)
    block = int(np.clip(spacing / 8, 96, 2048))
    starts = clock.position_at(np.arange(0, clock.travel[-1], block * clock.rev_per_sample))
    if slow:  # at speed the passes' harmonics are few, and as tall as any tone
        signal = without_tones(signal, spacing=spacing)
    white = whiten(signal / signal.std(), starts[:-1].astype(np.int64), block=block)

    split = split_hz(rate_hz) / rate_hz
    bands = list(bands_between(split, 0.48, narrowest=max(25 / spacing, 0.012)))
    track = _track(white, clock, list(orders.values()), bands, split, progress)
    steady, spacings = steady_passes(track, clock)
    if not track.repeats or spacings.size < FEWEST_PASSES - 1:
        raise NoFault("no impacts repeat steadily at the rate of either race")
    # At speed, a sound bearing's shaft harmonics can beat faintly near a race's rate.
    if not slow and np.quantile(track.power, 0.9) < _UNMISTAKABLE:
        raise NoFault("nothing at a race's rate stands out enough to be timed")
    whole = clock.runs_through(track.position, before=0.25 * track.spacing, after=1e-9)
    position = track.position[steady & whole]
    if position.size < FEWEST_PASSES:
        raise Declined(f"only {position.size} whole passes fall at steady speed; record for longer")
    speed = true_speed(spacings, orders, measured=clock.measured)
    return Survey(white, rate_hz, geometry, clock, track, position, speed, split)


def _track(
    white: Floats,
    clock: Clock,
    orders: list[float],
    bands: list[Band],
    split: float,
    progress: Progress,
) -> Track:
    """Follow the impacts; where they are faint, a loud entry may lead to them instead."""
    track = track_passes(white, clock, orders, bands, share(progress, 0.0, 0.7))
    if track.repeats and np.median(track.power) > _LOUD:
        return track
    narrowest = max(25 * orders[1] * clock.rev_per_sample, split / 20)
    slow = slow_bands(split, narrowest=narrowest)
    entries = track_passes(white, clock, orders, slow, share(progress, 0.7, 1.0))
    if entries.repeats and np.median(entries.power) > np.median(track.power):
        return impacts_after(white, clock, entries, bands) or track
    return track


def _check_length(clock: Clock, geometry: Geometry, spacing: float, rate_hz: float) -> None:
    if spacing < _FEWEST_SAMPLES:
        raise Declined(
            f"a pass lasts only {spacing:.0f} samples; record slower or at a higher sample rate"
        )
    needed = (FEWEST_PASSES + 0.5) / geometry.orders.bpfo
    if clock.travel[-1] < needed:
        seconds = needed / clock.rev_per_sample / rate_hz
        raise Declined(f"the record is too short; this speed needs {seconds:.2g} s of motion")
