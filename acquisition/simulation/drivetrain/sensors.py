"""What is recorded on the virtual drivetrain: two encoders, the wind and some element loads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from acquisition.capture import ChannelInfo, Kind
from acquisition.simulation.drivetrain.bearings import Elements
from acquisition.simulation.drivetrain.machine import Machine, Piece
from acquisition.simulation.drivetrain.parameters import Parameters, read_parameters
from acquisition.simulation.drivetrain.wind import wind_at, wind_series
from acquisition.simulation.encoder import Encoder
from acquisition.simulation.scenario import Scenario
from acquisition.source import Stream
from analysis.arrays import Floats
from analysis.progress import Progress

LOW_ENCODER, HIGH_ENCODER, WIND = "Main shaft encoder", "Generator encoder", "Wind"
LOADS = tuple(f"Element {number} load" for number in range(1, 4))
_RATE_HZ = 1000.0


class SpallPasses:
    """How much load a ball loses over the middle of the spall, against a sound race's load."""

    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._over_n: list[float] = []
        self._beside_n: list[float] = []

    def feed(self, piece: Piece) -> None:
        position = self._elements.positions(piece.ring_rad)
        loads = self._elements.loads(position, piece.x_m[:, 0], piece.y_m[:, 0])
        away = self._elements.from_spall(position)
        # A third of the spacing either side, no ball is in the spall.
        aside = 2 * np.pi / self._elements.count / 3
        for found, at in ((self._over_n, 0.0), (self._beside_n, -aside), (self._beside_n, aside)):
            found += loads[1:][(away[:-1] < at) & (away[1:] >= at)].tolist()

    def summary(self) -> dict[str, float]:
        if not (self._over_n and any(self._beside_n)):
            return {}
        over_n, beside_n = float(np.mean(self._over_n)), float(np.mean(self._beside_n))
        return {"element_load_kn": beside_n / 1e3, "load_loss": 1 - over_n / beside_n}


class _Run:
    """One run of the machine, which goes on for as long as any of its streams is read."""

    def __init__(self, scenario: Scenario, model: Parameters) -> None:
        wind = wind_series(
            model.wind_m_s, model.turbulence, seconds=scenario.seconds, seed=scenario.seed
        )
        self._machine = Machine(model, scenario.bearing.orders, wind[None])
        self.low = Encoder(LOW_ENCODER, model.low_encoder, scenario.seed)
        self.high = Encoder(HIGH_ENCODER, model.high_encoder, scenario.seed + 1)
        self.time_s, self.high_rad = 0.0, 0.0
        self._samples: list[Floats] = [np.empty((1 + len(LOADS), 0))]
        self._made = self._taken = 0

    def step(self) -> Piece:
        piece, elements = self._machine.advance(), self._machine.elements
        time_s = piece.time_s[:, 0]
        self.time_s, self.high_rad = float(time_s[-1]), float(piece.high_rad[-1, 0])
        self.low.feed(time_s, piece.low_rad[:, 0] / (2 * np.pi))
        self.high.feed(time_s, piece.high_rad[:, 0] / (2 * np.pi))
        at_s = np.arange(self._made, int(self.time_s * _RATE_HZ) + 1) / _RATE_HZ
        self._made += at_s.size
        motion = (piece.ring_rad, piece.x_m[:, 0], piece.y_m[:, 0])
        ring_rad, x_m, y_m = (np.interp(at_s, time_s, each) for each in motion)
        loads_n = elements.loads(elements.positions(ring_rad)[:, : len(LOADS)], x_m, y_m)
        wind = wind_at(self._machine.winds_m_s, at_s[:, None])
        self._samples.append(np.hstack([wind, loads_n / 1e3]).T)
        return piece

    def first_seconds(self, seconds: float, progress: Progress) -> dict[str, float]:
        """Run for `seconds`, and say what happened."""
        passes = SpallPasses(self._machine.elements)
        while self.time_s < seconds:
            progress(self.time_s / seconds, "Solving the drivetrain")
            passes.feed(self.step())
        return {"generator_rpm": self.high_rad / self.time_s * 30 / np.pi, **passes.summary()}

    def sampled(self, until_s: float) -> Floats:
        count = max(round(until_s * _RATE_HZ) - self._taken, 0)
        samples = np.hstack(self._samples) if len(self._samples) > 1 else self._samples[0]
        self._samples, self._taken = [samples[:, count:]], self._taken + count
        return samples[:, :count].copy()


@dataclass(frozen=True, eq=False)
class Tap:
    """One stream of a run; see `scenario.Generator`."""

    stream: Stream
    truth: Mapping[str, Any]
    run: _Run
    read: Callable[[float], Floats]

    def advance(self, until_s: float) -> Floats:
        while self.run.time_s < until_s:
            self.run.step()
        return self.read(until_s)


def generators(scenario: Scenario, values: Mapping[str, Any], progress: Progress) -> list[Tap]:
    """See `rig.Simulator`."""
    model = read_parameters(values)
    progress(0.0, "Assembling the drivetrain")
    run = _Run(scenario, model)
    truth = {"defect": model.defect, "wind_m_s": model.wind_m_s}
    truth |= run.first_seconds(scenario.seconds, progress)
    channels = [ChannelInfo(WIND, "m/s", _RATE_HZ, Kind.OTHER)]
    channels += [ChannelInfo(name, "kN", _RATE_HZ, Kind.OTHER) for name in LOADS]
    return [
        Tap(run.low.stream, truth, run, run.low.periods),
        Tap(run.high.stream, {}, run, run.high.periods),
        Tap(Stream("Model", tuple(channels)), {}, run, run.sampled),
    ]
