"""Pulse times of made-up shafts, built in other ways than the product's own simulator."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

BPFO = 12.75
RIPPLES = {1: 1e-3, 2: 6e-4, 4: 4e-4, 8: 3e-4, 12: 2e-4}


def shaft(
    ripples=RIPPLES,
    *,
    seed=0,
    seconds=60.0,
    pulses_per_rev=2048,
    speed=1.45,
    wander=0.15,
    slip=0.01,
    slip_wander=0.0,
    pitch_error=0.002,
    jitter_s=2e-8,
    gears=(),
    speed_power=0,
):
    """The wander is filtered noise over angle; time is its integral on a fine angle grid."""
    rng = np.random.default_rng(seed)
    revolutions = seconds * speed / (2 * np.pi)
    turns = np.arange(0, revolutions, 1 / 4096)

    def slow(length_rev):
        coarse = gaussian_filter1d(rng.standard_normal(int(revolutions * 64) + 2), 64 * length_rev)
        coarse -= coarse.mean()
        return CubicSpline(np.arange(coarse.size) / 64, coarse / np.abs(coarse).max())(turns)

    omega = speed * (1 + wander * slow(0.5))
    strength = (omega / omega.mean()) ** speed_power
    passes = BPFO * np.cumsum(1 - slip - slip_wander * slow(2.0)) / 4096
    for harmonic, amplitude in ripples.items():
        omega += strength * amplitude * np.cos(2 * np.pi * (harmonic * passes + rng.random()))
    for order, amplitude in gears:
        omega += amplitude * np.cos(2 * np.pi * (order * turns + rng.random()))
    time_s = np.cumsum(2 * np.pi / 4096 / omega)
    count = int(turns[-1] * pulses_per_rev) - 1
    flaws = pitch_error * np.random.default_rng(pulses_per_rev).standard_normal(pulses_per_rev)
    at = (np.arange(1, count) + np.resize(flaws, count - 1)) / pulses_per_rev
    return np.interp(at, turns, time_s) + jitter_s * rng.standard_normal(at.size)


def worst_error(result, ripples=RIPPLES):
    read = result.reading.indicators
    return max(abs(read[f"SH{n}"].amplitude_rad_s / true - 1) for n, true in ripples.items())
