"""Steps a damped linear structure that is free to turn, exactly, under loads held over each step.

In its complex modes the structure falls apart into equations z' = λz + g, each solved by one
exponential. So the step is not limited by stiff shafts, and may differ from run to run of a batch.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from analysis.arrays import Floats

Complexes = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Modes:
    """States have shape (runs, modes), loads (runs, inputs), and readings (runs, outputs).

    The matrices are real, with each mode's real and imaginary parts side by side, since real
    products are twice as fast. `static` is the response of the modes that were condensed.
    """

    rates: Complexes
    drive: Floats
    displacement: Floats
    velocity: Floats
    static: Floats
    from_motion: Complexes

    def state(self, displacement: Floats, velocity: Floats) -> Complexes:
        """The state of each run, from its motion over the structure's freedoms."""
        return np.ascontiguousarray(np.hstack([displacement, velocity]) @ self.from_motion)

    def propagators(self, step_s: Floats) -> tuple[Complexes, Complexes]:
        """`keep` and `gain` such that a step takes z to `keep z + gain g`, for each run's step."""
        exponent = step_s[:, None] * self.rates
        change = np.expm1(exponent)
        gain = np.divide(change, exponent, out=np.ones_like(change), where=exponent != 0)
        gain *= step_s[:, None]
        return change + 1, gain

    def step(self, state: Complexes, loads: Floats, keep: Complexes, gain: Complexes) -> Floats:
        """Advance `state` in place, and give the outputs' displacements at the step's end."""
        state *= keep
        state += gain * loads.dot(self.drive).view(np.complex128)
        return state.view(np.float64).dot(self.displacement) + loads.dot(self.static)

    def speeds(self, state: Complexes) -> Floats:
        return state.view(np.float64) @ self.velocity


def decompose(
    mass: Floats,
    damping: Floats,
    stiffness: Floats,
    *,
    inputs: Floats,
    outputs: Floats,
    highest_hz: float,
) -> Modes:
    """`inputs` and `outputs` hold one row over the freedoms for each load and each reading.

    The structure has one free motion, which must meet some damping. Modes above `highest_hz`
    keep their flexibility and lose their inertia.
    """
    squares, shapes = eigh(stiffness, mass)
    kept = max(int(np.searchsorted(squares, (2 * np.pi * highest_hz) ** 2)), 1)
    stiff, shapes = shapes[:, kept:], shapes[:, :kept]
    static = (inputs @ stiff / squares[kept:]) @ (outputs @ stiff).T
    # Scaling each displacement by its frequency balances the matrix, and the free motion's zero is
    # made exact: its angle grows without limit, and must never leak into a deflection.
    natural = np.sqrt(np.append(0.0, squares[1:kept]))
    scale = np.append(1.0, natural[1:])
    system = np.block(
        [
            [np.zeros((kept, kept)), np.diag(scale)],
            [-np.diag(natural), -shapes.T @ damping @ shapes],
        ]
    )
    rates, vectors = (part.astype(np.complex128) for part in np.linalg.eig(system))
    one_of_pair = rates.imag >= 0
    inverse = np.linalg.inv(vectors)[one_of_pair]
    vectors = vectors[:, one_of_pair] * np.where(rates[one_of_pair].imag > 0, 2, 1)
    seen, to_modal = outputs @ shapes, shapes.T @ mass

    def reading(rows: Complexes) -> Floats:
        return np.ascontiguousarray(np.ascontiguousarray(rows.conj()).view(np.float64).T)

    return Modes(
        rates=rates[one_of_pair],
        drive=np.ascontiguousarray(inputs @ shapes @ inverse[:, kept:].T).view(np.float64),
        displacement=reading((seen / scale) @ vectors[:kept]),
        velocity=reading(seen @ vectors[kept:]),
        static=static,
        from_motion=np.hstack(
            [(inverse[:, :kept] * scale) @ to_modal, inverse[:, kept:] @ to_modal]
        ).T,
    )
