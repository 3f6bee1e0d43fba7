"""Whether a measure has grown over a bearing's inspections, and how fast."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.arrays import Bools, Floats
from analysis.finding import Finding, State

DAY_S = 86_400

_Z95 = 1.96
_FEWEST = 3
_SHORTEST_DAYS = 1 / 24


@dataclass(frozen=True)
class Growth:
    """A straight line through the points: `value` on `day`, and its 95 % range of slopes."""

    day: float
    value: float
    per_day: float
    low_per_day: float
    high_per_day: float


@dataclass(frozen=True, eq=False)
class Trend:
    """Points in order of time; `low` and `high` are NaN where a point has no interval."""

    label: str
    unit: str
    days: Floats
    values: Floats
    low: Floats
    high: Floats
    faulty: Bools  # whether that inspection found a fault
    limit: float | None
    growth: Growth | None  # only where the points support one
    finding: Finding


def trend(
    days: ArrayLike,
    values: ArrayLike,
    *,
    low: ArrayLike | None = None,
    high: ArrayLike | None = None,
    faulty: ArrayLike = False,
    limit: float | None = None,
    label: str = "The measure",
    unit: str = "",
) -> Trend:
    """Judge one or more `values`, each with its 95 % interval if it has one, against time."""
    given = [np.asarray(each, dtype=float) for each in (days, values, low, high, faulty)]
    order = np.argsort(given[0], kind="stable")
    time, value, least, most, found = (each[order] for each in np.broadcast_arrays(*given))
    suffix = f" {unit}" if unit else ""
    growth, sentence = _judge(time, value, (most - least) / (2 * _Z95), label, suffix)
    state = State.CHECK if growth and growth.per_day > 0 else State.NOTE
    evidence = [f"The latest of {value.size} is {value[-1]:.3g}{suffix}."]
    if limit is not None and value[-1] > limit:
        evidence.insert(0, sentence)
        sentence = f"{label}: {value[-1]:.3g}{suffix}, above your limit of {limit:g}{suffix}."
        state = State.FAULT
    elif limit is not None and most[-1] > limit:
        evidence.append(f"Its interval reaches above your limit of {limit:g}{suffix}.")
        state = State.CHECK
    elif limit is not None and growth and growth.per_day > 0:
        soon, late = ((limit - value[-1]) / s for s in (growth.high_per_day, growth.low_per_day))
        evidence.append(
            f"At this rate it reaches your limit of {limit:g}{suffix} {soon:.0f} to {late:.0f} "
            "days after the latest inspection; damage often speeds up, so it may be sooner."
        )
    finding = Finding(state, sentence, tuple(evidence))
    return Trend(label, unit, time, value, least, most, found > 0, limit, growth, finding)


def _judge(
    days: Floats, values: Floats, sigma: Floats, label: str, unit: str
) -> tuple[Growth | None, str]:
    """The growth, if the points support one, and the sentence that says so or why not."""
    # Captures minutes apart repeat one inspection: they say nothing about growth.
    visits = 1 + np.count_nonzero(np.diff(days) >= _SHORTEST_DAYS)
    if visits < 2 and np.ptp(days) < _SHORTEST_DAYS:
        return None, f"{label}: one inspection shows no trend."
    if values.size < _FEWEST or (visits == 2 and np.diff(days).max() > 0.9 * np.ptp(days)):
        change, doubt = values[-1] - values[0], _Z95 * np.hypot(sigma[0], sigma[-1])
        text = f"{label} went from {values[0]:.3g} to {values[-1]:.3g}{unit}"
        if np.isfinite(doubt):
            text += f", {'beyond' if abs(change) > doubt else 'within'} the uncertainty of the two"
        return None, f"{text}. A rate needs {_FEWEST} inspections."
    stated = bool(np.all(sigma > 0))
    weights = 1 / sigma if stated else np.ones_like(values)
    centre = float(np.average(days, weights=weights**2))
    (value, slope), margin = _fit(days - centre, values, weights, 1, stated)
    scale, period = (30, "30 days") if np.ptp(days) >= 30 else (1, "day")
    per = f"{' percentage points' if unit == ' %' else unit} per {period}"
    if values.size >= 6:
        terms, bend_margin = _fit(days - centre, values, weights, 2, stated, level=0.995)
        if abs(terms[2]) > bend_margin:
            return None, (
                f"{label} went from {values[0]:.3g} to {values[-1]:.3g}{unit}, but not at a "
                "steady rate, so none is given."
            )
    if abs(slope) <= margin:
        return None, (
            f"{label}: these {values.size} inspections show no clear growth, but cannot rule out "
            f"{scale * (slope + margin):.2g}{per}."
        )
    slow, fast = scale * (abs(slope) - margin), scale * (abs(slope) + margin)
    return Growth(centre, value, slope, slope - margin, slope + margin), (
        f"{label}: {'growing' if slope > 0 else 'falling'} by {scale * abs(slope):.2g}{per} "
        f"(95 %: {slow:.2g} to {fast:.2g})."
    )


def _fit(
    x: Floats, y: Floats, weights: Floats, degree: int, stated: bool, level: float = 0.975
) -> tuple[list[float], float]:
    """A polynomial's terms from the lowest up, and the margin of error of the highest.

    The margin is the wider of what the scatter shows and what the stated intervals imply.
    """
    design = np.vander(x, degree + 1, increasing=True) * weights[:, None]
    inverse = np.linalg.pinv(design)
    terms = inverse @ (y * weights)
    spare = y.size - degree - 1
    scatter = np.sqrt(np.sum((design @ terms - y * weights) ** 2) / spare)
    scatter = max(scatter, 1e-9 * np.abs(y * weights).max())  # rounding is not growth
    factor = max(special.stdtrit(spare, level) * scatter, special.ndtri(level) * stated)
    return terms.tolist(), float(factor * np.linalg.norm(inverse[-1]))
