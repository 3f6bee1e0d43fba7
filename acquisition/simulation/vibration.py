"""Accelerometers on a bearing: noise, gear tones, and an entry and an impact at each pass.

The default wave shapes are the spall-size paper's: a step response at the entry, an impulse
response at the impact. A spall lies at fixed ring angles, so it strikes at the same places on
every stroke.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from acquisition.capture import ChannelInfo, Kind
from acquisition.simulation.motion import SteadyMotion, StrokeMotion
from acquisition.simulation.scenario import Scenario, settings_from
from acquisition.source import Stream
from analysis.arrays import Floats
from analysis.bearing import FAULT_NAMES
from analysis.checks import positive
from analysis.errors import InputError
from analysis.progress import Progress

_PASSES = 4096  # per-pass jitter and strength repeat after this many

# Each takes the age in decay times and the phase in radians.
_SHAPES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "step": lambda age, phase: np.exp(-0.6 * age) - np.exp(-age) * np.cos(phase),
    "ring": lambda age, phase: np.exp(-age) * np.sin(phase),
    "swell": lambda age, phase: 2 * np.e * age * np.exp(-2 * age) * np.sin(phase),
    "dip": lambda age, phase: -np.sin(np.minimum(phase, np.pi)),
}


@dataclass(frozen=True)
class VibrationSettings:
    """The `[vibration]` table of a scenario."""

    rate_hz: float = 10_000.0
    sensors: int = 1  # each further one hears the fault at 0.6 of the one before
    noise_g: float = 0.01
    fault: str = "none"  # or a key of FAULT_NAMES
    spall_mm: float = 9.0
    floor_share: float = 0.0  # above 0, a floor impact this far along the spall, then an exit one
    second_spall_mm: float = 0.0  # above 0, another spall on the same race
    second_spall_at: float = 0.45  # how far after the first, as a share of the spacing
    load_zone: float = 0.0  # 0 to 1: how far an inner-race spall fades when out of the load
    snr_db: float = -10.0  # fault power over noise power, while turning at the nominal speed
    entry_shape: str = "step"  # or ring, swell, dip
    entry_hz: float = 250.0
    entry_decay_s: float = 0.003
    entry_ratio: float = 0.4  # entry amplitude over impact amplitude; 0 for none
    impact_shape: str = "ring"
    impact_hz: float = 1600.0
    impact_decay_s: float = 0.002
    unevenness: float = 0.15  # spread of the strength from pass to pass
    slip: float = 0.0  # the fault order falls short by this share
    jitter: float = 0.005  # spread of each pass's place, as a share of the spacing
    wander: float = 0.0  # slow change of speed, as a share of it
    tones_hz: tuple[float, ...] = ()  # amplitude-modulated gear and motor tones
    tone_ratio: float = 3.0  # each tone's RMS over the noise's
    stroke_deg: float = 0.0  # above 0, the ring moves to and fro within this angle
    standstill_s: float = 1.5
    angle_channel: bool = False

    def __post_init__(self) -> None:
        for name, known in (
            ("fault", ("none", *FAULT_NAMES)),
            ("entry_shape", tuple(_SHAPES)),
            ("impact_shape", tuple(_SHAPES)),
        ):
            if getattr(self, name) not in known:
                raise InputError(f"[vibration] {name} must be one of {', '.join(known)}.")
        for name in ("rate_hz", "sensors", "spall_mm", "entry_decay_s", "impact_decay_s"):
            positive(getattr(self, name), f"[vibration] {name}")
        for name in ("floor_share", "second_spall_at", "load_zone"):
            if not 0 <= getattr(self, name) <= 1:
                raise InputError(f"[vibration] {name} must lie between 0 and 1.")


class _Event(NamedTuple):
    """A wave that starts `lead` before the middle of the spall at `place`; both in spacings."""

    shape: Callable[[Floats], Floats]
    place: float
    lead: float


class VibrationGenerator:
    """See `scenario.Generator`."""

    def __init__(self, scenario: Scenario, settings: VibrationSettings) -> None:
        rate_hz = settings.rate_hz
        self._settings, self._position = settings, 0
        self._noise, rng = np.random.default_rng([scenario.seed, 1]).spawn(2)
        self.motion = (
            StrokeMotion(scenario.rpm, settings.stroke_deg, settings.standstill_s, rng)
            if settings.stroke_deg
            else SteadyMotion(scenario.rpm, settings.wander, rng)
        )
        self._gains = 0.6 ** np.arange(int(settings.sensors))
        self._tone_phase = rng.uniform(0, 2 * np.pi, (len(settings.tones_hz), 2))
        self._tone_beat_hz = rng.uniform(0.2, 5.0, len(settings.tones_hz))

        bearing = scenario.bearing
        self._order = bearing.orders.by_fault().get(settings.fault, 1.0) * (1 - settings.slip)
        mm_per_rev = bearing.geometry.spall_mm_per_rev if bearing.geometry else math.inf
        self._events = list(self._pattern(self._order / mm_per_rev))
        self._offset = rng.uniform(0.3, 0.7) + settings.jitter * rng.standard_normal(_PASSES)
        self._strength = np.exp(settings.unevenness * rng.standard_normal(_PASSES))
        if settings.fault == "inner":  # it turns through the load zone once a revolution
            away = 1 - np.cos(2 * np.pi * np.arange(_PASSES) / self._order)
            self._strength *= 1 - settings.load_zone * away / 2
        self._tail = math.ceil(14 * max(settings.entry_decay_s, settings.impact_decay_s) * rate_hz)
        after_s = np.arange(self._tail) / rate_hz
        energy = sum(np.sum(shape(after_s) ** 2) for shape, *_ in self._events) / rate_hz
        power = energy * self._order * scenario.rpm / 60 * np.mean(self._strength**2)
        self._amplitude = settings.noise_g * math.sqrt(10 ** (settings.snr_db / 10) / power)

        channels = [
            ChannelInfo(f"Accel {i + 1}", "g", rate_hz, Kind.VIBRATION)
            for i in range(self._gains.size)
        ]
        if settings.angle_channel:
            channels.append(ChannelInfo("Angle", "deg", rate_hz, Kind.ANGLE))
        self.stream = Stream("Vibration", tuple(channels))
        self.truth: dict[str, Any] = {"fault": settings.fault}
        if settings.fault != "none":
            self.truth |= {"spall_mm": settings.spall_mm, "snr_db": settings.snr_db}
            if settings.second_spall_mm:
                self.truth["second_spall_mm"] = settings.second_spall_mm

    def advance(self, until_s: float) -> Floats:
        settings, start = self._settings, self._position
        self._position = stop = max(round(until_s * settings.rate_hz), start)
        # Look back by one ring-down, so that a pass in the last block still sounds in this one.
        time_s = np.arange(start - self._tail - 1, stop) / settings.rate_hz
        revolutions = self.motion.revolutions(time_s)
        now = slice(self._tail + 1, None)
        samples = self._noise.standard_normal((stop - start, self._gains.size)).T
        samples = settings.noise_g * (samples + self._tones(time_s[now]))
        if settings.fault != "none":
            samples += np.outer(self._gains, self._passes(revolutions)[now])
        if settings.angle_channel:
            samples = np.vstack([samples, 360 * revolutions[now]])
        return np.ascontiguousarray(samples)

    def _pattern(self, spacings_per_mm: float) -> Iterator[_Event]:
        """The waves of one pass. The paper's formula gives the travel over half of a spall."""
        s = self._settings
        for size_mm, place in ((s.spall_mm, 0.0), (s.second_spall_mm, s.second_spall_at)):
            if size_mm > 0:
                half = size_mm * spacings_per_mm
                yield _Event(self._entry, place, half)
                for lead in (half * (1 - 2 * s.floor_share), -half) if s.floor_share else (0.0,):
                    yield _Event(self._impact, place, lead)

    def _entry(self, after_s: Floats) -> Floats:
        s = self._settings
        shape = _SHAPES[s.entry_shape]
        return s.entry_ratio * shape(after_s / s.entry_decay_s, 2 * np.pi * s.entry_hz * after_s)

    def _impact(self, after_s: Floats) -> Floats:
        s = self._settings
        shape = _SHAPES[s.impact_shape]
        return shape(after_s / s.impact_decay_s, 2 * np.pi * s.impact_hz * after_s)

    def _tones(self, time_s: Floats) -> Floats:
        total = np.zeros_like(time_s)
        for tone_hz, beat_hz, (phase, beat_phase) in zip(
            self._settings.tones_hz, self._tone_beat_hz, self._tone_phase, strict=True
        ):
            swell = 1 + 0.5 * np.sin(2 * np.pi * beat_hz * time_s + beat_phase)
            total += swell * np.sin(2 * np.pi * tone_hz * time_s + phase)
        return total * self._settings.tone_ratio * 4 / 3  # a swelling unit sine has RMS 3/4

    def _passes(self, revolutions: Floats) -> Floats:
        """The fault's signal over the samples at which the ring stands at `revolutions`."""
        signal = np.zeros_like(revolutions)
        spacings = revolutions * self._order
        for shape, place, lead in self._events:
            for number, position in self._crossings(spacings - place, lead):
                at = np.arange(
                    math.ceil(position), min(math.ceil(position) + self._tail, signal.size)
                )
                strength = self._amplitude * self._strength[number % _PASSES]
                signal[at] += strength * shape((at - position) / self._settings.rate_hz)
        return signal

    def _crossings(self, spacings: Floats, lead: float) -> Iterator[tuple[int, float]]:
        """Each pass's number, and the sample position at which the ring is `lead` short of it."""
        for direction in (1, -1):
            ahead = spacings + direction * lead
            number = np.floor(ahead).astype(np.int64)
            past = direction * (ahead - number - self._offset[number % _PASSES])
            for i in np.flatnonzero((past[:-1] < 0) & (past[1:] >= 0) & (np.diff(number) == 0)):
                yield int(number[i]), i + past[i] / (past[i] - past[i + 1])


def generators(
    scenario: Scenario, values: Mapping[str, Any], progress: Progress
) -> list[VibrationGenerator]:
    """See `rig.Simulator`."""
    return [VibrationGenerator(scenario, settings_from(VibrationSettings, values, "vibration"))]
