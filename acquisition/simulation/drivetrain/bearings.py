"""The bearings' force laws: Palmgren's for a sound one, and Hertz's element by element.

A radial displacement or force is the complex number x + iy, with y upwards.
"""

import math

import numpy as np

from acquisition.simulation.drivetrain.parameters import DEFECTS, Bearings, Parameters
from analysis.arrays import Floats
from analysis.bearing import Orders
from analysis.errors import InputError


def palmgren(bearings: Bearings) -> tuple[Floats, Floats]:
    """`c` and `p` of each bearing's law F = c δ^p, in newtons and metres.

    These are the paper's equations 3 and 4, which take millimetres and give decanewtons.
    """
    roller = np.array([kind == "roller" for kind in bearings.kinds])
    size_mm, power = np.array(bearings.sizes_mm), np.where(roller, 1 / 0.9, 1.5)
    per_metre = np.where(roller, 1e3 * size_mm**0.8 / 0.0006, 1e3 / 0.002)
    ball_factor = np.where(roller, 1.0, np.sqrt(size_mm))
    return 10 * np.array(bearings.elements) / 2 * per_metre**power * ball_factor, power


class Elements:
    """The main bearing's balls, carried round by the inner ring and squeezed between the races."""

    def __init__(self, model: Parameters, orders: Orders) -> None:
        main = model.main_bearing
        self.count = round(orders.bpfo + orders.bpfi)
        if abs(orders.bpfo + orders.bpfi - self.count) > 0.02:
            raise InputError("The bearing's BPFO and BPFI must add up to its number of elements.")
        self.rows = main.rows
        self.cage_order = orders.bpfo / self.count * (1 - main.slip)
        radius_m, pitch_m = main.element_diameter_mm / 2e3, main.pitch_diameter_mm / 2e3
        self.hertz = _hertz(model, radius_m, pitch_m)
        self._gap_m = main.clearance_um / 2e6
        self._outer_m = pitch_m + radius_m
        self._drop_radius_m = 1 / (1 / radius_m - 1 / self._outer_m)
        self.spall_rad = math.radians(model.spall.position_deg)
        self._depth_m = self._half_length_rad = 0.0
        if model.defect in DEFECTS:
            size = DEFECTS.index(model.defect)
            self._depth_m = model.spall.depths_um[size] / 1e6
            self._half_length_rad = math.radians(model.spall.lengths_deg[size]) / 2
        # Each normal force acts a little ahead of the ball's centre, at both races. The moments
        # are met by traction, which drags on the ring and takes their power from the shaft.
        ahead_m = main.rolling_resistance_mm / 1e3
        self.traction, self.torque_arm_m = ahead_m / radius_m, 2 * ahead_m * orders.bsf
        mass_kg = model.shafts.density_kg_m3 * 4 / 3 * math.pi * radius_m**3
        each = (pitch_m * self.cage_order) ** 2 + 0.4 * (radius_m * orders.bsf) ** 2
        self.inertia_kg_m2 = self.count * self.rows * mass_kg * each

    def positions(self, ring_rad: Floats) -> Floats:
        """Where each ball is when the inner ring stands at `ring_rad`; shape (angles, balls).

        The first ball starts a quarter turn short of the spall, and the others follow it.
        """
        behind = 2 * np.pi * np.arange(self.count) / self.count + np.pi / 2
        return self.cage_order * ring_rad[:, None] + (self.spall_rad - behind)

    def from_spall(self, position_rad: Floats) -> Floats:
        """The angle from the spall's middle, from −π to π."""
        return (position_rad - self.spall_rad + np.pi) % (2 * np.pi) - np.pi

    def gaps(self, position_rad: Floats) -> Floats:
        """How far the ring must move towards a ball to touch it. A ball rolls over a spall's edge,
        so it drops along a parabola until it meets the floor."""
        inside_rad = np.maximum(self._half_length_rad - np.abs(self.from_spall(position_rad)), 0.0)
        drop_m = (inside_rad * self._outer_m) ** 2 / (2 * self._drop_radius_m)
        return self._gap_m + np.minimum(drop_m, self._depth_m)

    def loads(self, position_rad: Floats, x_m: Floats, y_m: Floats) -> Floats:
        """Each ball's normal force in newtons, with the ring displaced by `x_m` and `y_m`."""
        reach = x_m[:, None] * np.cos(position_rad) + y_m[:, None] * np.sin(position_rad)
        return self.hertz * np.maximum(reach - self.gaps(position_rad), 0.0) ** 1.5


def _hertz(model: Parameters, radius_m: float, pitch_m: float) -> float:
    """K of N = K δ^1.5 for a ball between both races, by Hamrock and Brewe's approximations."""
    modulus = model.shafts.youngs_modulus_pa / (1 - model.shafts.poisson_ratio**2)
    across = radius_m / (1 - 0.5 / model.main_bearing.conformity)
    compliance = 0.0
    for side in (-1, 1):
        along = radius_m * (1 + side * radius_m / pitch_m)
        ellipticity = 1.0339 * (across / along) ** 0.636
        first_kind = 1.5277 + 0.6023 * math.log(across / along)
        second_kind = 1.0003 + 0.5968 * along / across
        curvature = 1 / along + 1 / across
        root = math.sqrt(2 * second_kind / (9 * curvature * first_kind**3))
        compliance += (math.pi * ellipticity * modulus * root) ** (-2 / 3)
    return float(compliance**-1.5)
