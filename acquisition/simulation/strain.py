"""Strain gauges round a ring under an overturning moment, with cracks and gauge faults.

The sound ring's stress is a sinusoid in angle with some ovalisation. A crack adds a share of the
ring's amplitude to the magnitude of the stress at its gauge, in compression as in tension.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from acquisition.capture import ChannelInfo, Kind
from acquisition.simulation.scenario import Scenario, settings_from
from acquisition.source import Stream
from analysis.arrays import Floats
from analysis.checks import positive
from analysis.errors import InputError
from analysis.progress import Progress

_MPA_PER_MICROSTRAIN = 0.21  # bearing steel
_FULL_SCALE = 20_000.0  # microstrain: the strain limit of the paper's gauges
_OPEN_BRIDGE = 62_500.0  # microstrain: where an open NI 9235 input is reported to sit
_TEMPERATURE_PERIOD_S = 600.0

# The load as a share of its peak, against time in periods.
_LOADS: dict[str, Callable[[Floats], Floats]] = {
    "constant": np.ones_like,
    "steps": lambda u: 0.4 + 0.2 * np.floor(4 * (u % 1)),
    "ramp": lambda u: 1 - 0.8 * np.abs((u % 2) - 1),
    "gusts": lambda u: 0.7 - 0.22 * np.cos(2 * np.pi * u) + 0.08 * np.sin(2 * np.pi * 2.7 * u),
    "reversing": lambda u: np.cos(2 * np.pi * u),
}
_FAULTS = ("dead", "open", "saturated", "drifting", "offset")


@dataclass(frozen=True)
class StrainSettings:
    """The `[strain]` table of a scenario. Gauges are numbered from 1."""

    rate_hz: float = 1000.0
    gauges: int = 16
    angles_deg: tuple[float, ...] = ()  # one per gauge; evenly spaced from 0 if empty
    amplitude_mpa: float = 80.0  # of the sinusoid, at the peak load
    direction_deg: float = 110.0  # where the tension peaks
    load: str = "constant"  # or steps, ramp, gusts, reversing
    period_s: float = 20.0  # of the load's pattern
    turn_deg_per_s: float = 0.0
    ovalisation: float = 0.1  # second harmonic, as a share of the amplitude
    scatter: float = 0.02  # each gauge's own error, as a share of the amplitude
    noise_microstrain: float = 8.0
    temperature_microstrain: float = 20.0  # a slow swing common to all gauges
    cracks: tuple[int, ...] = ()
    crack_excess: float = 0.25  # as a share of the amplitude
    crack_spill: float = 0.0  # share of the excess that each neighbour sees
    faulty_gauges: tuple[int, ...] = ()
    faults: tuple[str, ...] = ()  # one each: dead, open, saturated, drifting or offset

    def __post_init__(self) -> None:
        positive(self.rate_hz, "[strain] rate_hz")
        positive(self.period_s, "[strain] period_s")
        if self.gauges not in range(1, 361):
            raise InputError(f"[strain] gauges must be from 1 to 360, not {self.gauges}.")
        if self.load not in _LOADS:
            raise InputError(f"[strain] load must be one of {', '.join(_LOADS)}.")
        for key in ("angles_deg", "cracks", "faulty_gauges", "faults"):
            if not isinstance(getattr(self, key), tuple):
                raise InputError(f"[strain] {key} must be a list, in square brackets.")
        numbers = [angle for angle in self.angles_deg if isinstance(angle, int | float)]
        if self.angles_deg and not len(numbers) == len(self.angles_deg) == self.gauges:
            raise InputError(f"[strain] angles_deg needs {self.gauges} numbers, one per gauge.")
        if any(n not in range(1, int(self.gauges) + 1) for n in self.cracks + self.faulty_gauges):
            raise InputError(
                f"[strain] cracks and faulty_gauges take gauge numbers from 1 to {self.gauges}."
            )
        if len(self.faults) != len(self.faulty_gauges) or any(
            fault not in _FAULTS for fault in self.faults
        ):
            raise InputError(
                f"[strain] faults needs one of {', '.join(_FAULTS)} for each of faulty_gauges."
            )


class StrainGenerator:
    """See `scenario.Generator`."""

    def __init__(self, scenario: Scenario, settings: StrainSettings) -> None:
        self._settings, self._position = settings, 0
        self._noise, rng = np.random.default_rng([scenario.seed, 2]).spawn(2)
        count = int(settings.gauges)
        angles_deg = np.array(settings.angles_deg or np.arange(count) * 360 / count, dtype=float)
        self._angle = np.radians(angles_deg)[:, None]
        self._scatter = settings.scatter * rng.standard_normal((count, 1))
        self._oval_phase = rng.uniform(0, 2 * np.pi)
        cracked = np.isin(np.arange(1, count + 1), settings.cracks).astype(float)
        spilled = settings.crack_spill * (np.roll(cracked, 1) + np.roll(cracked, -1))
        self._excess = settings.crack_excess * (cracked + spilled)[:, None]

        channels = tuple(
            ChannelInfo(
                f"Gauge {number}",
                "µε",
                settings.rate_hz,
                Kind.STRAIN,
                ring_angle_deg=angle_deg,
                full_scale=_FULL_SCALE,
            )
            for number, angle_deg in enumerate(angles_deg.tolist(), 1)
        )
        self.stream = Stream("Strain", channels)
        self.truth: dict[str, Any] = {
            "cracked_segments": sorted(settings.cracks),
            "suspect_gauges": sorted(settings.faulty_gauges),
        }
        if settings.cracks:
            self.truth["crack_excess"] = settings.crack_excess

    def advance(self, until_s: float) -> Floats:
        settings, start = self._settings, self._position
        self._position = stop = max(round(until_s * settings.rate_hz), start)
        time_s = np.arange(start, stop) / settings.rate_hz
        noise = self._noise.standard_normal((stop - start, self._angle.size)).T
        noise = settings.noise_microstrain * noise
        warming = np.sin(2 * np.pi * time_s / _TEMPERATURE_PERIOD_S)
        samples = self._stress_mpa(time_s) / _MPA_PER_MICROSTRAIN + noise
        samples += settings.temperature_microstrain * warming
        for number, fault in zip(settings.faulty_gauges, settings.faults, strict=True):
            row = int(number) - 1
            samples[row] = self._spoiled(fault, samples[row], noise[row], time_s)
        return np.ascontiguousarray(samples)

    def _stress_mpa(self, time_s: Floats) -> Floats:
        s = self._settings
        load_mpa = s.amplitude_mpa * _LOADS[s.load](time_s / s.period_s)
        from_peak = self._angle - np.radians(s.direction_deg + s.turn_deg_per_s * time_s)
        shape = np.cos(from_peak) + s.ovalisation * np.cos(2 * from_peak + self._oval_phase)
        return load_mpa * (shape + self._scatter + self._excess * np.sign(shape))

    def _spoiled(self, fault: str, sound: Floats, noise: Floats, time_s: Floats) -> Floats:
        """What a faulty gauge reads in place of `sound`, in microstrain."""
        amplitude = self._settings.amplitude_mpa / _MPA_PER_MICROSTRAIN
        match fault:
            case "dead":  # no longer bonded: only the amplifier's noise is left
                return noise
            case "open":
                return np.full_like(sound, _OPEN_BRIDGE)
            case "saturated":
                return np.full_like(sound, _FULL_SCALE)
            case "drifting":
                return sound + 0.02 * amplitude * time_s
            case _:
                return sound + 0.3 * amplitude


def generators(
    scenario: Scenario, values: Mapping[str, Any], progress: Progress
) -> list[StrainGenerator]:
    """See `rig.Simulator`."""
    return [StrainGenerator(scenario, settings_from(StrainSettings, values, "strain"))]
