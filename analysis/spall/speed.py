"""Steady passes, and the true speed that their rate implies."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Bools, Floats
from analysis.bearing import Orders
from analysis.spall.clock import Clock
from analysis.spall.passes import Track

Z95 = 1.96
_NOMINAL_SPREAD = 0.03 / np.sqrt(3)  # a nominal speed lies anywhere within 3 %
_SLIP_SPREAD = 0.008  # of the pass rate about that of pure rolling
_CREEP_SPREAD = 0.003  # what slip leaves unknown when the ring's own angle is measured


@dataclass(frozen=True)
class Speed:
    """The true speed is `factor` times the clock's, less `low` to plus `high` of it at 95 %."""

    factor: float
    low: float
    high: float
    race: str | None  # None where the pass rate does not tell


def pass_orders(orders: Orders, *, per_element: bool) -> dict[str | None, float]:
    """The passes per revolution to look for, by race.

    The paper simulates a slow bearing with one pass per element and revolution, which is the sum
    of the two races' orders. With `per_element` that rate is looked for too, and names no race.
    """
    races: dict[str | None, float] = {"outer": orders.bpfo, "inner": orders.bpfi}
    return races | {None: orders.bpfo + orders.bpfi} if per_element else races


def steady_passes(track: Track, clock: Clock) -> tuple[Bools, Floats]:
    """Which passes were heard in step with their neighbours, and the spacings between those.

    With no angle channel this is what leaves out a run-up, a run-down or a stop.
    """
    heard = np.flatnonzero(track.heard)
    steady = np.zeros_like(track.heard)
    if heard.size < 2:
        return steady, np.empty(0)
    travel = clock.travel_at(track.position[heard])
    count = np.maximum(np.round(np.diff(travel) / track.spacing), 1)
    spacings = np.diff(travel) / count
    off = np.abs(spacings / track.spacing - 1)
    telling = (count <= 3) & (np.diff(np.searchsorted(clock.turns, travel)) == 0)
    tolerance = np.clip(4.5 * np.median(off[telling]), 0.03, 0.09) if telling.any() else 0.0
    in_step = telling & (off <= tolerance)
    confirmed = np.append(in_step, False) | np.append(False, in_step)
    doubted = np.append(telling & ~in_step, False) | np.append(False, telling & ~in_step)
    steady[heard] = confirmed | ~doubted
    return steady, np.repeat(spacings[in_step], count[in_step].astype(np.int64))


def true_speed(spacings: Floats, orders: dict[str | None, float], *, measured: bool) -> Speed:
    """Weigh the speed that the pass rate implies against the nominal one.

    The pass rate is blurred by slip and the nominal speed by its tolerance. Where the rate fits
    both races, the likelier one gives the speed and the interval reaches to the other's.
    """
    off = np.log(1 / spacings.mean() / np.array(list(orders.values())))
    rate_variance = (
        _SLIP_SPREAD**2 + spacings.var(ddof=1) / spacings.mean() ** 2 / spacings.size**1.5
    )
    clock_variance = _CREEP_SPREAD**2 if measured else _NOMINAL_SPREAD**2
    log_odds = -(off**2) / (2 * (rate_variance + clock_variance))
    odds = np.exp(log_odds - log_odds.max())
    best, possible = int(np.argmax(odds)), odds > 0.1
    weight = clock_variance / (clock_variance + rate_variance)
    shifts, half = weight * off, Z95 * np.sqrt(weight * rate_variance)
    return Speed(
        factor=float(np.exp(shifts[best])),
        low=float(half + shifts[best] - shifts[possible].min()),
        high=float(half + shifts[possible].max() - shifts[best]),
        race=list(orders)[best] if possible.sum() == 1 else None,
    )
