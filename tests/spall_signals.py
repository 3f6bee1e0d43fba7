"""A second spall simulation for tests and benchmarks, which shares nothing with the product's.

It works in time, not in angle, and draws its wave shapes at random, among them shapes that the
onset fit does not know.
"""

from dataclasses import dataclass

import numpy as np

from analysis.bearing import Geometry
from analysis.spall import size_spall

PITCH_1M = Geometry(1000.0, 54.0, 60, 50.0)
RATE_HZ = 10_000.0


def _burst(t, length_s):
    return np.sin(np.pi * np.minimum(t / length_s, 1)) ** 2


ENTRIES = {
    "step": lambda t, w, tau: np.exp(-0.6 * t / tau) - np.exp(-t / tau) * np.cos(w * t),
    "ring": lambda t, w, tau: np.exp(-t / tau) * np.sin(w * t),
    "jump": lambda t, w, tau: -np.exp(-t / tau) * np.cos(w * t),
    "swell": lambda t, w, tau: (
        (1 - np.exp(-w * t / 3)) * np.exp(-t / tau) * np.sin(w * t + 1) * 1.5
    ),
    "chirp": lambda t, w, tau: np.exp(-t / tau) * np.sin(w * t * (1.1 - 0.05 * t / (t + tau))),
    "burst": lambda t, w, tau: _burst(t, 4 * np.pi / w) * np.sin(w * t),
    "dip": lambda t, w, tau: -1.5 * np.sin(np.minimum(w * t, np.pi)),
}
IMPACTS = {
    "ring": lambda t, w, tau: np.exp(-t / tau) * np.sin(w * t),
    "two modes": lambda t, w, tau: np.exp(-t / tau) * (np.sin(w * t) + 0.6 * np.cos(1.45 * w * t)),
    "swell": lambda t, w, tau: 4 * t / tau * np.exp(-2 * t / tau) * np.sin(w * t),
}


@dataclass(frozen=True)
class Run:
    signal: np.ndarray
    nominal_rpm: float
    size_mm: float
    entry_s: np.ndarray
    impact_s: np.ndarray
    shapes: tuple


def spall_run(
    seed,
    *,
    rpm=4.1,
    seconds=20.0,
    snr_db=-15.0,
    size_mm=None,
    entry_ratio=None,
    speed_error=0.03,
    slip=0.007,
    order=None,
    floor_at=None,
):
    """A `pitch-1m` record. The nominal speed is off by up to `speed_error`; `slip` is a spread.

    With `floor_at`, a floor impact falls at that share of the length and the exit at its end.
    """
    rng = np.random.default_rng([seed, 77])
    size_mm = size_mm or rng.uniform(4, 20)
    order = order or rng.choice([PITCH_1M.orders.bpfo, PITCH_1M.orders.bpfi])
    period_s = 60 / rpm / order / (1 + slip * rng.standard_normal())
    lead_s = size_mm / (PITCH_1M.spall_mm_per_rev * rpm / 60) * (2 if floor_at else 1)
    steps = period_s * (1 + 0.007 * rng.standard_normal(int(seconds / period_s) + 2))
    entry_s = np.cumsum(steps) - rng.uniform(0.3, 0.9) * period_s
    impact_s = entry_s + lead_s * (1 + rng.choice([0, 0.005]) * rng.standard_normal(steps.size))
    entry_s, impact_s = (times[impact_s < seconds - 0.06] for times in (entry_s, impact_s))

    shapes = rng.choice(list(ENTRIES)), rng.choice(list(IMPACTS))
    entry = ENTRIES[shapes[0]], 2 * np.pi * rng.uniform(150, 450), rng.uniform(0.003, 0.008)
    impact = IMPACTS[shapes[1]], 2 * np.pi * rng.uniform(1000, 3000), rng.uniform(0.001, 0.003)
    ratio = rng.uniform(0.3, 0.7) if entry_ratio is None else entry_ratio
    events = [(entry_s, entry, ratio), (impact_s, impact, 1.0)]
    if floor_at:
        events.append((entry_s + floor_at * lead_s, impact, rng.uniform(0.7, 1.4)))
    signal, strength = np.zeros(round(seconds * RATE_HZ)), rng.uniform(0.7, 1.3, entry_s.size)
    for times, (shape, *settings), gain in events:
        for time_s, each in zip(times, strength, strict=True):
            first = int(np.ceil(time_s * RATE_HZ))
            at = np.arange(first, min(first + 600, signal.size))
            signal[at] += gain * each * shape(at / RATE_HZ - time_s, *settings)
    signal *= 10 ** (snr_db / 20) / np.sqrt(np.mean(signal**2))
    signal += rng.standard_normal(signal.size)
    nominal_rpm = rpm * (1 + rng.uniform(-speed_error, speed_error))
    return Run(signal, nominal_rpm, size_mm, entry_s, impact_s, tuple(map(str, shapes)))


def sized(run, **options):
    """`run` sized from its nominal speed, without the filtered signals unless asked."""
    options = {"stages": False, "rpm": run.nominal_rpm} | options
    return size_spall(run.signal, rate_hz=RATE_HZ, geometry=PITCH_1M, **options)
