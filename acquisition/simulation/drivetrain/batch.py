"""Many runs of the drivetrain at once, keeping only the main shaft's pulses."""

from collections.abc import Sequence

import numpy as np

from acquisition.simulation.drivetrain.machine import Machine
from acquisition.simulation.drivetrain.parameters import Parameters
from acquisition.simulation.drivetrain.sensors import LOW_ENCODER
from acquisition.simulation.drivetrain.wind import wind_series
from acquisition.simulation.encoder import Encoder
from analysis.arrays import Floats
from analysis.bearing import Orders
from analysis.speed.pulses import period_times


def pulse_times(
    model: Parameters, orders: Orders, runs: Sequence[tuple[float, int]], *, seconds: float
) -> list[Floats]:
    """For each (mean wind in m/s, seed) of `runs`, the pulses that a single run would give."""
    winds = [wind_series(wind, model.turbulence, seconds=seconds, seed=seed) for wind, seed in runs]
    machine = Machine(model, orders, np.array(winds))
    encoders = [Encoder(LOW_ENCODER, model.low_encoder, seed) for _, seed in runs]
    slowest_s = 0.0
    while slowest_s < seconds:
        piece = machine.advance()
        slowest_s = float(piece.time_s[-1].min())
        for encoder, time_s, rad in zip(encoders, piece.time_s.T, piece.low_rad.T, strict=True):
            encoder.feed(time_s, rad / (2 * np.pi))
    return [period_times(encoder.periods(seconds)[0]) for encoder in encoders]
