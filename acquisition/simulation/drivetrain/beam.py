"""Timoshenko beam elements of solid round section, with consistent mass."""

import math
from dataclasses import dataclass

import numpy as np

from acquisition.simulation.drivetrain.parameters import Shafts
from analysis.arrays import Floats


@dataclass(frozen=True, eq=False)
class Element:
    """Stiffness and mass in one bending plane, over (deflection, slope) at each end, shape (4, 4);
    and in torsion, over the angle at each end, shape (2, 2)."""

    bending_stiffness: Floats
    bending_mass: Floats
    torsion_stiffness: Floats
    torsion_mass: Floats


def timoshenko(length_m: float, diameter_m: float, steel: Shafts) -> Element:
    """One element, with shear deformation (Cowper's coefficient) and rotary inertia."""
    area, second_moment = math.pi * diameter_m**2 / 4, math.pi * diameter_m**4 / 64
    young, poisson, density = steel.youngs_modulus_pa, steel.poisson_ratio, steel.density_kg_m3
    shear_modulus = young / (2 + 2 * poisson)
    shear_area = area * 6 * (1 + poisson) / (7 + 6 * poisson)
    p = 12 * young * second_moment / (shear_modulus * shear_area * length_m**2)
    stiffness = _plane(length_m, 12, 6, -12, 6, 4 + p, 2 - p)
    translation = _plane(
        length_m,
        312 + 588 * p + 280 * p**2,
        44 + 77 * p + 35 * p**2,
        108 + 252 * p + 140 * p**2,
        -(26 + 63 * p + 35 * p**2),
        8 + 14 * p + 7 * p**2,
        -(6 + 14 * p + 7 * p**2),
    )
    rotation = _plane(
        length_m, 36, 3 - 15 * p, -36, 3 - 15 * p, 4 + 5 * p + 10 * p**2, -1 - 5 * p + 5 * p**2
    )
    mass = area * length_m / 840 * translation + second_moment / (30 * length_m) * rotation
    polar = 2 * second_moment
    return Element(
        young * second_moment / ((1 + p) * length_m**3) * stiffness,
        density * mass / (1 + p) ** 2,
        shear_modulus * polar / length_m * np.array([[1.0, -1.0], [-1.0, 1.0]]),
        density * polar * length_m / 6 * np.array([[2.0, 1.0], [1.0, 2.0]]),
    )


def _plane(length_m: float, a: float, b: float, c: float, d: float, e: float, f: float) -> Floats:
    """The pattern that every matrix of a symmetric beam has."""
    scale = np.array([1, length_m, 1, length_m])
    pattern = np.array([[a, b, c, d], [b, e, -d, f], [c, -d, a, -b], [d, f, -b, e]])
    return pattern * np.outer(scale, scale)
