"""The whole drivetrain, integrated over the main shaft's angle (the paper's equations 21 and 22).

Each step is a fixed angle, and lasts that angle over the speed. The bearings' mean stiffness joins
the linear part, which `modes` steps exactly; the rest of their force is worked out at the middle
of each step. Runs in different winds pass the same angles, so a batch of them is stepped at once.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import root

from acquisition.simulation.drivetrain.bearings import Elements, palmgren
from acquisition.simulation.drivetrain.modes import decompose
from acquisition.simulation.drivetrain.parameters import Parameters
from acquisition.simulation.drivetrain.structure import BEARING_NODES, assemble, shape
from acquisition.simulation.drivetrain.wind import wind_at
from analysis.arrays import Floats
from analysis.bearing import Orders
from analysis.errors import InputError

_BLOCK = 32  # steps that share one duration; the next block makes up any angle left over
_BLOCKS = 16  # in one piece
_SETTLING_REV = 0.75  # run before time zero, for the start's transient to die away
_REFERENCE_WIND_M_S = 7.0  # at which the bearings' mean stiffness is taken

# Loads and readings share their first eight columns: x and y of bearings A to D, ring less housing.
_BEARINGS = np.array(
    [
        shape({f"{axis}{node}": 1, f"{axis}{name}": -1})
        for name, node in BEARING_NODES.items()
        for axis in "xy"
    ]
)
_RING, _ROTOR, _LOW, _HIGH = range(8, 12)
_CONSTANT = 10
_TURNS = np.array([shape({f"turn{node}": 1}) for node in (3, 1, 7, 14)])
_UNSOUND = (
    "The drivetrain model has no steady motion with these settings. Return the stiffnesses, "
    "damping and steps_per_rev towards those of the built-in scenario."
)


@dataclass(frozen=True, eq=False)
class Piece:
    """Consecutive steps. `ring_rad` has shape (steps + 1,), and the rest (steps + 1, runs).

    The first row repeats the last piece's last. Times and angles count from the end of settling.
    `x_m` and `y_m` are the main bearing's displacement, and `rolling_nm` its resistance.
    """

    ring_rad: Floats
    time_s: Floats
    x_m: Floats
    y_m: Floats
    rotor_rad: Floats
    low_rad: Floats
    high_rad: Floats
    rolling_nm: Floats


class Machine:
    """One run for each row of `winds_m_s` (see `wind.wind_series`), settled and at time zero."""

    def __init__(self, model: Parameters, orders: Orders, winds_m_s: Floats) -> None:
        self.model, self.winds_m_s = model, winds_m_s
        self.elements = Elements(model, orders)
        self.structure = whole = assemble(model, elements_kg_m2=self.elements.inertia_kg_m2)
        self._palmgren = palmgren(model.bearings)
        self._step_rad = 2 * np.pi / model.steps_per_rev
        settling = round(_SETTLING_REV * model.steps_per_rev / _BLOCK / _BLOCKS)
        self._steps = -settling * _BLOCK * _BLOCKS
        self._mean_stiffness = self._linearised()
        damping_s = np.repeat([model.main_bearing.damping_s, model.bearings.damping_s], [2, 6])
        self.modes = decompose(
            whole.mass,
            whole.damping + _BEARINGS.T * (damping_s * self._mean_stiffness) @ _BEARINGS,
            whole.stiffness + _BEARINGS.T * self._mean_stiffness @ _BEARINGS,
            inputs=np.vstack([_BEARINGS, _TURNS[:2], whole.load]),
            outputs=np.vstack([_BEARINGS, _TURNS]),
            highest_hz=model.highest_mode_hz,
        )
        deflection, speed = map(np.array, zip(*map(self._steady, winds_m_s[:, 0]), strict=True))
        deflection += self._steps * self._step_rad * whole.free_turn
        self._state = self.modes.state(deflection, np.outer(speed, whole.free_turn))
        self._now = self._before = deflection @ np.vstack([_BEARINGS, _TURNS]).T
        self._time_s, self._rolling_nm = np.zeros(speed.size), np.zeros(speed.size)
        self._origin = np.zeros_like(self._now)
        for _ in range(settling):
            self.advance()
        self._origin = self._now.copy()

    def advance(self) -> Piece:
        """Run on by a few hundred steps."""
        steps, runs = _BLOCK * _BLOCKS, self._time_s.size
        ring_rad = (self._steps + np.arange(steps + 1)) * self._step_rad
        time_s, rolling = np.empty((2, steps + 1, runs))
        readings = np.empty((steps + 1, *self._now.shape))
        time_s[0], rolling[0], readings[0] = self._time_s, self._rolling_nm, self._now
        contacts = self._contacts(ring_rad[1:] - self._step_rad / 2)
        with np.errstate(all="ignore"):  # a run that blows up is reported below
            for start in range(0, steps, _BLOCK):
                rows = slice(start + 1, start + _BLOCK + 1)
                block = [table[start : start + _BLOCK] for table in contacts]
                time_s[rows], rolling[rows] = self._block(block, readings[rows])
        self._rolling_nm = rolling[-1]
        turned = readings - self._origin
        rotor, low, high = (turned[..., column] for column in (_ROTOR, _LOW, _HIGH))
        return Piece(
            ring_rad, time_s, readings[..., 0], readings[..., 1], rotor, low, high, rolling
        )

    def _contacts(self, ring_rad: Floats) -> tuple[Floats, Floats, Floats]:
        """At each angle: the balls' directions and gaps, and their loads' effect on the ring."""
        elements = self.elements
        position = elements.positions(ring_rad)
        cos, sin, drag = np.cos(position), np.sin(position), elements.traction
        arm = np.full_like(cos, -elements.torque_arm_m)
        effect = np.stack([drag * sin - cos, -drag * cos - sin, arm], axis=-1)
        effect *= elements.rows * elements.hertz
        return np.stack([cos, sin], axis=1), elements.gaps(position), effect

    def _forces(self, at: Floats, directions: Floats, gaps: Floats, effect: Floats) -> Floats:
        """The force of each bearing displaced by `at` (runs, 8), then the main one's torque."""
        squeeze = np.maximum(at[:, :2].dot(directions) - gaps, 0.0)
        main = (squeeze * np.sqrt(squeeze)).dot(effect)
        others = at[:, 2:].view(np.complex128)
        size, power = self._palmgren
        others = (-size * np.abs(others) ** (power - 1) * others).view(np.float64)
        return np.concatenate([main[:, :2], others, main[:, 2:]], axis=1)

    def _block(self, contacts: list[Floats], readings: Floats) -> tuple[Floats, Floats]:
        """Fills `readings`, and gives each step's end time and rolling resistance."""
        speed = self.modes.speeds(self._state)
        self._steps += _BLOCK
        step_s = (self._steps * self._step_rad - self._now[:, _RING]) / speed[:, _RING] / _BLOCK
        if not (np.all(step_s > 0) and np.all(np.abs(self._now[:, :8]) < 0.01)):
            raise InputError(_UNSOUND)
        keep, gain = self.modes.propagators(step_s)
        # The clock stands still while the machine settles, and so the wind is steady.
        ticks = np.outer(np.arange(1, _BLOCK + 1), step_s) * (self._steps > 0)
        wind = wind_at(self.winds_m_s, self._time_s + ticks - ticks[0] / 2)
        loads = np.ones((_BLOCK, step_s.size, _CONSTANT + 1))
        loads[..., _ROTOR] = self.model.rotor.watts_per_wind_cubed * wind**3 / speed[:, _ROTOR]
        now, before = self._now, self._before
        for load, reading, *contact in zip(loads, readings, *contacts, strict=True):
            middle = 1.5 * now[:, :8] - 0.5 * before[:, :8]
            load[:, :_ROTOR] = self._forces(middle, *contact)
            load[:, :8] += self._mean_stiffness * middle
            now, before = self.modes.step(self._state, load, keep, gain), now
            reading[:] = now
        self._now, self._before, time_s = now, before, self._time_s + ticks
        self._time_s = time_s[-1]
        return time_s, -loads[..., _RING]

    def _starting_forces(self, at: Floats) -> Floats:
        """`_forces` for one run at the starting angle."""
        contacts = self._contacts(np.array([self._steps * self._step_rad]))
        return self._forces(at[None].copy(), *(table[0] for table in contacts))[0]

    def _steady(self, wind_m_s: float) -> tuple[Floats, float]:
        """The deflection and the main shaft's speed at which all forces balance."""
        whole, free = self.structure, self.structure.free_turn
        power_w = self.model.rotor.watts_per_wind_cubed * wind_m_s**3
        drag = free @ whole.damping @ free
        # Any stiffness will do here, since what it adds is taken off again. It holds the shafts
        # in their bearings, and the ring at its angle.
        held, stand_in = np.vstack([_BEARINGS, _TURNS[:1]]), 1e9
        flexibility = np.linalg.inv(whole.stiffness + stand_in * held.T @ held)

        def balance(at: Floats) -> tuple[Floats, float]:
            forces = self._starting_forces(at)
            torque = free @ whole.load + forces[-1]
            speed = (torque + np.sqrt(torque**2 + 4 * drag * power_w)) / (2 * drag)
            load = whole.load + power_w / speed * _TURNS[1] - speed * whole.damping @ free
            return flexibility @ (load + (forces + stand_in * np.append(at, 0.0)) @ held), speed

        def unbalance(at_um: Floats) -> Floats:
            return 1e6 * _BEARINGS @ balance(at_um / 1e6)[0] - at_um

        start = np.array([0.0, -100 - self.model.main_bearing.clearance_um, *[5.0] * 6])
        found = root(unbalance, start, method="lm")
        if not np.abs(found.fun).max() < 1e-3:
            raise InputError(_UNSOUND)
        return balance(found.x / 1e6)

    def _linearised(self) -> Floats:
        """Each bearing's stiffness along x and along y, in N/m, in the reference wind."""
        at, nudge = _BEARINGS @ self._steady(_REFERENCE_WIND_M_S)[0], 1e-7 * np.eye(8)
        change = [
            self._starting_forces(at - each) - self._starting_forces(at + each) for each in nudge
        ]
        return np.diagonal(change) / 2e-7
