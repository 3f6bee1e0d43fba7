"""A virtual encoder, and a shaft whose speed carries known ripples for it to read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from acquisition.capture import ChannelInfo, Kind
from acquisition.simulation.motion import SteadyMotion
from acquisition.simulation.scenario import Scenario, settings_from
from acquisition.source import Stream
from analysis.arrays import Floats
from analysis.checks import positive
from analysis.errors import InputError
from analysis.progress import Progress

_POINTS_PER_CYCLE = 64  # of the fastest ripple, between which the angle is taken as straight
_CHUNK = 1 << 14


@dataclass(frozen=True)
class Wheel:
    """An encoder and the counter that times its pulses."""

    pulses_per_rev: int = 2048
    pitch_error: float = 0.0  # standard deviation of each line's place, in pitches
    eccentricity_rad: float = 0.0  # once-per-revolution error of the angle
    clock_hz: float = 80e6
    missing_share: float = 0.0  # of pulses that are lost
    spurious_share: float = 0.0  # of pulses that are followed by a false one


class Encoder:
    """Turns a shaft's angle, fed in pieces, into the periods between its pulses."""

    def __init__(self, name: str, wheel: Wheel, seed: int) -> None:
        count = int(positive(wheel.pulses_per_rev, "The encoder's pulses_per_rev"))
        positive(wheel.clock_hz, "The encoder's clock_hz")
        shares = (wheel.pitch_error, wheel.missing_share, wheel.spurious_share)
        if count < 1 or not all(0 <= share <= 0.1 for share in shares):
            raise InputError(
                "An encoder needs at least one pulse per revolution, and a pitch_error, "
                "missing_share and spurious_share from 0 to 0.1."
            )
        # The flaws belong to the wheel, so they are the same in every run whatever its seed.
        flaws = wheel.pitch_error * np.random.default_rng(count).standard_normal(count)
        turn = 2 * np.pi * np.arange(count) / count
        flaws += wheel.eccentricity_rad * np.sin(turn) * count / (2 * np.pi)
        self._flaws, self._wheel = flaws - flaws[0], wheel
        self._rng = np.random.default_rng([seed, 7])
        self._next, self._times_s = 1, np.zeros(1)
        info = ChannelInfo(name, "s", kind=Kind.COUNTER, pulses_per_rev=count)
        self.stream = Stream(name, (info,))

    def feed(self, time_s: Floats, turns: Floats) -> None:
        """Each piece starts where the last one ended; the first at zero time and zero turns."""
        count, wheel = self._flaws.size, self._wheel
        number = np.arange(self._next, turns[-1] * count + 2 + np.abs(self._flaws).max(), dtype=int)
        at = (number + self._flaws[number % count]) / count
        pulses_s = np.interp(at[at < turns[-1]], turns, time_s)
        self._next += pulses_s.size
        if wheel.missing_share or wheel.spurious_share:
            lost, doubled, delay = self._rng.random((pulses_s.size, 3)).T
            period_s = np.diff(pulses_s, prepend=self._times_s[-1])
            false_s = (pulses_s - (0.1 + 0.8 * delay) * period_s)[doubled < wheel.spurious_share]
            pulses_s = np.sort(np.concatenate([pulses_s[lost >= wheel.missing_share], false_s]))
        ticks = np.rint(pulses_s * wheel.clock_hz)
        self._times_s = np.concatenate([self._times_s, ticks / wheel.clock_hz])

    def periods(self, until_s: float) -> Floats:
        """The periods that have ended since the last call, shape (1, pulses)."""
        done = max(int(np.searchsorted(self._times_s, until_s, "right")), 1)
        periods_s, self._times_s = np.diff(self._times_s[:done]), self._times_s[done - 1 :]
        return periods_s[None]


@dataclass(frozen=True)
class EncoderSettings(Wheel):
    """The `[encoder]` table of a scenario. Ripples are peak amplitudes in rad/s."""

    harmonics: tuple[int, ...] = ()  # of BPFO
    ripples_rad_s: tuple[float, ...] = ()  # one for each of `harmonics`
    gear_orders: tuple[float, ...] = ()
    gear_ripple_rad_s: float = 2e-3
    slip: float = 0.0  # the fault order falls short by this share
    wander: float = 0.0  # slow change of speed, as a share of it


class EncoderGenerator:
    """See `scenario.Generator`."""

    def __init__(self, scenario: Scenario, settings: EncoderSettings) -> None:
        if len(settings.harmonics) != len(settings.ripples_rad_s):
            raise InputError("[encoder] needs one of ripples_rad_s for each of harmonics.")
        if not (0 <= settings.wander < 0.9 and abs(settings.slip) < 0.5):
            raise InputError("[encoder] wander must be from 0 to 0.9, and slip below 0.5.")
        rng = np.random.default_rng([scenario.seed, 6])
        self._motion = SteadyMotion(scenario.rpm, settings.wander, rng)
        order = scenario.bearing.orders.bpfo * (1 - settings.slip)
        orders = [*(n * order for n in settings.harmonics), *settings.gear_orders]
        gears = [settings.gear_ripple_rad_s] * len(settings.gear_orders)
        self._orders = np.array([positive(each, "[encoder] an order") for each in orders])
        self._ripples = np.array([*settings.ripples_rad_s, *gears], dtype=np.float64)
        self._phases = rng.uniform(0, 2 * np.pi, len(orders))
        self._step_s = 60 / scenario.rpm / max([*orders, 4.0]) / _POINTS_PER_CYCLE
        self._steps, self._extra_turns = 0, 0.0
        self._encoder = Encoder("Encoder", settings, scenario.seed)
        self.stream = self._encoder.stream
        ripples = zip(settings.harmonics, settings.ripples_rad_s, strict=True)
        self.truth = {"ripples_rad_s": {f"SH{n}": size for n, size in ripples}}

    def advance(self, until_s: float) -> Floats:
        for _ in range(math.ceil((until_s / self._step_s + 1 - self._steps) / _CHUNK)):
            time_s = (self._steps + np.arange(_CHUNK + 1)) * self._step_s
            turns = self._motion.revolutions(time_s) - self._motion.revolutions(np.zeros(1))
            middle = (turns[1:] + turns[:-1]) / 2 + self._extra_turns
            ripple = np.cos(2 * np.pi * np.outer(middle, self._orders) + self._phases)
            gained = np.cumsum(ripple @ self._ripples) * self._step_s / (2 * np.pi)
            self._encoder.feed(time_s, turns + self._extra_turns + np.append(0.0, gained))
            self._steps, self._extra_turns = self._steps + _CHUNK, self._extra_turns + gained[-1]
        return self._encoder.periods(until_s)


def generators(
    scenario: Scenario, values: Mapping[str, Any], progress: Progress
) -> list[EncoderGenerator]:
    """See `rig.Simulator`."""
    return [EncoderGenerator(scenario, settings_from(EncoderSettings, values, "encoder"))]
