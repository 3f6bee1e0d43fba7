"""Tells a crack from a faulty gauge by how an odd gauge's excess behaves over time."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.strain.curve import LEAST_VARIATION, Ring, rms, varies
from analysis.strain.deviation import Deviation, centred, deviation, weights_for
from analysis.strain.result import Support
from analysis.strain.search import Questions
from analysis.strain.traces import GaugeFault

_CLEAR = 0.005  # the p-value that confirms one explanation of a gauge already found odd
_NEUTRAL = 0.06  # within this share of the amplitude, the sign of the local stress is in doubt
_MOST_EXCESS = 4.0  # times the ring's highest stress


@dataclass(frozen=True)
class Excess:
    """An excess that a crack explains. `share` and its 95 % `margin` are of the amplitude."""

    share: float
    margin: float
    support: Support
    misfit_mpa: float


def explain(questions: Questions, gauge: int) -> Excess | GaugeFault:
    """Why `gauge`, which is outside the fit, departs from the curve."""
    ring = questions.ring
    if _is_dead(ring, gauge):
        return GaugeFault.DEAD
    courses = _crack_courses(ring, gauge)
    residual = ring.residual_mpa[gauge]
    changing = [course for course in courses if varies(course)]
    if changing:  # a crack that closes in compression shows in tension only
        changing.append(np.maximum(ring.bending_mpa[gauge], 0))
    unrest = _left_by(changing, ring.residual_mpa)
    usual = 3 * float(np.median(rms(unrest[ring.good])))
    # A load that grows with time imitates most of any drift, so less may be left unexplained.
    load = ring.exposure_mpa[gauge]
    ramps = varies(load) and rms(_left_by([centred(ring.time_s)], load)) < 0.4 * load.std()
    if rms(unrest[gauge]) > max(usual, float(rms(residual)) / (14 if ramps else 4)):
        jumpy = np.diff(unrest[gauge]).std() > unrest[gauge].std()
        return GaugeFault.NOISY if jumpy else GaugeFault.DRIFTING
    answers = [_try_course(questions, gauge, course) for course in courses]
    if cracks := [answer for answer in answers if isinstance(answer, Excess)]:
        return min(cracks, key=lambda each: (each.support is Support.STEADY_LOAD, each.misfit_mpa))
    for fault in (GaugeFault.DRIFTING, GaugeFault.OPEN, GaugeFault.LOW):
        if fault in answers:
            return fault
    return GaugeFault.OFFSET


def _is_dead(ring: Ring, gauge: int) -> bool:
    reading, expected = ring.stress_mpa[gauge], ring.fitted_mpa[gauge]
    swing = ring.bending_mpa[gauge].std()
    if swing > 0.1 * rms(ring.load_mpa) and reading.std() < 0.2 * min(swing, expected.std()):
        return True
    return bool(abs(reading.mean()) < 0.1 * abs(expected.mean()) and rms(reading) < rms(expected))


def _crack_courses(ring: Ring, gauge: int) -> list[Floats]:
    """How a crack's excess may run: with the load, or with the stress at that place."""
    local = ring.fitted_mpa[gauge] - ring.temperature_mpa
    courses = [ring.exposure_mpa[gauge]]
    if rms(local) > max(0.3 * rms(ring.load_mpa), rms(ring.residual_mpa[gauge]) / 3):
        courses.append(local)
    # An excess of fixed size flips where the local stress does, and the fit places that roughly.
    shifts = np.linspace(-2 * _NEUTRAL, 2 * _NEUTRAL, 17)[:, None] * ring.load_mpa
    about = (local, local - ring.coefficients[0].mean(), ring.bending_mpa[gauge])
    flipping = ring.load_mpa * np.tanh(
        np.concatenate([each + shifts for each in about]) / (0.01 * ring.load_mpa + 1e-12)
    )
    overlap = flipping @ ring.residual_mpa[gauge] / np.maximum(rms(flipping), 1e-100)
    if overlap.max() > 0:
        courses.append(flipping[overlap.argmax()])
    return courses


def _left_by(courses: list[Floats], series: Floats) -> Floats:
    """What is left of each row of `series` after a fit of a constant and `courses`."""
    design = np.column_stack([np.ones(series.shape[-1]), *courses])
    scaled = design / np.maximum(rms(design.T), 1e-100)
    # The cut keeps the noise by which two near-equal courses differ from explaining anything.
    return series - series @ np.linalg.pinv(scaled, rcond=0.01).T @ scaled.T


def _try_course(questions: Questions, gauge: int, course: Floats) -> Excess | GaugeFault:
    """Whether an excess that runs as `course` is there, and raises the stress's magnitude."""
    ring = questions.ring
    apart_from_time = _left_by([centred(ring.time_s)], course)
    timeless = rms(apart_from_time) > LEAST_VARIATION * rms(course)
    slope = weights_for(course, apart_from_time if timeless else centred(course))
    at_no_load = 1 / course.size - slope * course.mean() / np.abs(course).max()
    weights = np.array([weights_for(course, course), slope, at_no_load])
    found = deviation(ring, weights, np.full(3, gauge), questions.usual_scatter[gauge])
    level, change, offset = found.excess_mpa
    least_mpa = questions.least[gauge] * found.amplitude_mpa
    clear = (found.chance < _CLEAR) & (np.abs(found.excess_mpa) > 0.8 * least_mpa)
    telling = varies(course) and found.error_mpa[1] < max(abs(level), abs(change)) / 4

    if not telling:
        support, witnesses = Support.STEADY_LOAD, [0] if clear[0] else []
    else:
        support = Support.FOLLOWS_LOAD if timeless else Support.FOLLOWS_RAMP
        witnesses = [0] if clear[0] and change * np.sign(level) > abs(level) / 2 else []
        witnesses += [1] if clear[1] else []
    if not witnesses:
        return GaugeFault.OFFSET
    if support is Support.FOLLOWS_RAMP and clear[2] and abs(offset) > 0.15 * abs(change):
        return GaugeFault.DRIFTING  # it grew with the load, but not in proportion
    witnesses = [each for each in witnesses if _raises_magnitude(ring, gauge, found, each)]
    if not witnesses:
        return GaugeFault.LOW
    best = min(witnesses, key=lambda each: found.error_mpa[each])
    if not telling and abs(level) > _MOST_EXCESS * np.abs(ring.fitted_mpa).max():
        return GaugeFault.OPEN
    return Excess(
        share=float(abs(found.excess_mpa[best]) / found.amplitude_mpa[best]),
        margin=float(found.bound_mpa(0.05)[best] / found.amplitude_mpa[best]),
        support=support,
        misfit_mpa=float(rms(_left_by([course], ring.residual_mpa[gauge]))),
    )


def _raises_magnitude(ring: Ring, gauge: int, found: Deviation, question: int) -> bool:
    """A ring's mean may be axial stress or only temperature, so both readings are allowed."""
    parts = found.coefficients[question] * ring.terms[gauge]
    amplitude = found.amplitude_mpa[question]
    stresses = (parts.sum(), parts[1:].sum(), parts[1:3].sum())
    sign = np.sign(found.excess_mpa[question])
    return any(sign * stress > -_NEUTRAL * amplitude for stress in stresses)
