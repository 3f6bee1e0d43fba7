"""A vibration simulator that shares nothing with the product's, as a check on generality.

Its impacts ring at two resonances, drift by a random walk and pass through a load zone. Its tones
follow the speed, its noise is coloured, and its strokes have cosine ramps.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import fftconvolve, lfilter

from analysis.bearing import Geometry

PITCH = Geometry(1000, 54, 60, 50).orders
SMALL = Geometry(39.04, 7.94, 9).orders


@dataclass
class Record:
    signal: np.ndarray
    angle_deg: np.ndarray
    rate_hz: float


def steady(seconds, rpm, rate_hz=10_000, wander=0.0):
    time_s = np.arange(round(seconds * rate_hz)) / rate_hz
    return rpm * (1 + wander * np.sin(2 * np.pi * 1.3 * time_s / seconds))


def strokes(rng, count, rpm, rate_hz=10_000, uneven=0.25, reach_deg=90):
    """The signed speed in rpm over `count` strokes, with a standstill after each."""
    parts, at_deg = [], 0.0
    for number in range(count):
        to_deg = reach_deg * (rng.uniform(0, 0.3) if number % 2 else rng.uniform(0.65, 1))
        top = rpm * rng.uniform(1 - uneven, 1 + uneven)
        ramp = np.hanning(2 * round(0.4 * rate_hz))
        level = np.ones(max(round((abs(to_deg - at_deg) / (6 * top) - 0.4) * rate_hz), 0))
        shape = np.insert(ramp, ramp.size // 2, level)
        parts += [
            np.sign(to_deg - at_deg) * top * shape,
            np.zeros(int(rng.uniform(0.7, 2) * rate_hz)),
        ]
        at_deg = to_deg
    return np.concatenate(parts)


def ring_down(rng, rate_hz, decay_s):
    time_s = np.arange(round(8 * decay_s * rate_hz)) / rate_hz
    first_hz = rng.uniform(0.1, 0.3) * rate_hz
    return np.exp(-time_s / decay_s) * (
        np.sin(2 * np.pi * first_hz * time_s) + 0.4 * np.sin(2 * np.pi * 1.45 * first_hz * time_s)
    ), first_hz


def record(
    rng,
    speed_rpm,
    order=None,
    *,
    rate_hz=10_000,
    snr_db=-14.0,
    decay_s=0.003,
    load_zone=0.0,
    load_order=1.0,
    jitter=0.008,
    drift=0.003,
    unevenness=0.3,
    tones=0,
    knocks=0,
    quiet=1.0,
):
    """Impacts at `order` per revolution (None for a sound bearing) in noise of about unit power.

    `quiet` is the noise's level at standstill, and `knocks` counts loud blows at random times.
    """
    revs = np.cumsum(speed_rpm) / 60 / rate_hz
    pace = np.abs(speed_rpm) / np.median(np.abs(speed_rpm[speed_rpm != 0]))
    noise = lfilter([0.92], [1, -0.4], rng.standard_normal(revs.size))
    signal = noise * (quiet + (1 - quiet) * np.minimum(3 * pace, 1))
    ring, ring_hz = ring_down(rng, rate_hz, decay_s)
    blows = np.zeros(revs.size)
    if order:
        numbers = np.arange(np.floor(revs.min() * order) - 2, revs.max() * order + 3)
        slip = np.cumsum(drift * rng.standard_normal(numbers.size))
        places = (
            numbers + rng.uniform() + slip - slip.mean() + jitter * rng.standard_normal(slip.size)
        )
        hits = np.flatnonzero(np.diff(np.searchsorted(np.sort(places), revs * order)))
        load = np.cos(2 * np.pi * (load_order * revs[hits] + rng.uniform()))
        blows[hits] = np.maximum(1 + load_zone * load, 0) * (
            1 + unevenness * rng.uniform(-1, 1, hits.size)
        )
        power = np.sum(blows**2) * np.sum(ring**2) / np.count_nonzero(speed_rpm)
        blows *= np.sqrt(10 ** (snr_db / 10) / power)
    blows[rng.integers(revs.size, size=knocks)] += rng.uniform(8, 40, knocks)
    signal += fftconvolve(blows, ring)[: revs.size]
    time_s = np.arange(revs.size) / rate_hz
    for number in range(tones):
        tone_hz = (
            ring_hz + rng.uniform(-80, 80) if number < 2 else rng.uniform(0.005, 0.2) * rate_hz
        )
        swell = 1 + rng.uniform(0.3, 0.8) * np.sin(2 * np.pi * rng.uniform(0.2, 4) * time_s)
        phase = 2 * np.pi * tone_hz * np.cumsum(pace) / rate_hz
        signal += rng.uniform(3, 7) * np.minimum(pace, 1) * swell * np.sin(phase)
    return Record(signal, 360 * revs, rate_hz)
