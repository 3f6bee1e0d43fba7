"""The drivetrain's linear part: shafts, gears, coupling and supports, with the rotation left free.

Each shaft's angle counts positive in its own running direction. With spur gears and no axial load,
as in the paper, nothing couples to the axial motion, so it is left out.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from acquisition.simulation.drivetrain.beam import timoshenko
from acquisition.simulation.drivetrain.parameters import Parameters
from analysis.arrays import Floats

LOW_SHAFT, HIGH_SHAFT = (1, 2, 3, 4, 5, 6, 7), (10, 11, 12, 13)
BEARING_NODES = {"A": 3, "B": 7, "C": 10, "D": 12}
_MESHES = ((6, 8), (8, 9), (9, 11))
_TEETH_N_M_PER_MM = 20e6  # ISO 6336's mean mesh stiffness, for each millimetre of width
_GRAVITY = 9.81

# "x3" is node 3's horizontal displacement, "sx3" its slope and "turn3" its angle; "xA" is bearing
# A's housing, and "xbed" the second mass of that housing.
FREEDOMS = (
    *(f"{kind}{node}" for node in LOW_SHAFT + HIGH_SHAFT for kind in ("x", "sx", "y", "sy")),
    *(f"{axis}{part}" for part in (8, 9, *BEARING_NODES) for axis in "xy"),
    "xbed",
    *(f"turn{node}" for node in range(1, 15)),
)


def shape(shares: Mapping[str, float]) -> Floats:
    """The row that gives a weighted sum of freedoms; also the load that does work on that sum."""
    row = np.zeros(len(FREEDOMS))
    row[[FREEDOMS.index(name) for name in shares]] = list(shares.values())
    return row


@dataclass(frozen=True, eq=False)
class Structure:
    """M, C and K over `FREEDOMS`, without the bearings; and the constant loads.

    `free_turn` is the motion that strains nothing, for one radian of the low-speed shaft.
    `drag` is the part of C's diagonal that loses power in that motion, the generator apart.
    """

    mass: Floats
    damping: Floats
    stiffness: Floats
    load: Floats
    drag: Floats
    free_turn: Floats

    def link(self, row: Floats, stiffness: float, damping: float) -> None:
        """A spring and a damper that resist the motion `row`."""
        self.stiffness[:] += stiffness * np.outer(row, row)
        self.damping[:] += damping * np.outer(row, row)

    def lump(self, names: Sequence[str], mass: float) -> None:
        self.mass[:] += np.diag(shape(dict.fromkeys(names, mass)))

    def support(self, row: Floats, stiffness: float, mass_kg: float, ratio: float) -> None:
        self.link(row, stiffness, 2 * ratio * math.sqrt(stiffness * mass_kg))


def assemble(model: Parameters, *, elements_kg_m2: float) -> Structure:
    """`elements_kg_m2` is the main bearing's balls' inertia, as the inner ring feels it."""
    size = len(FREEDOMS)
    ratios = np.cumprod([1.0, *np.divide(model.gears.wheel_teeth, model.gears.pinion_teeth)])
    trains = (LOW_SHAFT, (8,), (9,), (*HIGH_SHAFT, 14))
    turns = [
        (f"turn{node}", ratio, nodes)
        for nodes, ratio in zip(trains, ratios, strict=True)
        for node in nodes
    ]
    shafts, rotor, generator = model.shafts, model.rotor, model.generator
    drag = shape({name: shafts.rigid_damping_nm_s / len(nodes) for name, _, nodes in turns})
    whole = Structure(
        mass=np.zeros((size, size)),
        damping=np.diag(drag + shape({"turn14": generator.torque_slope_nm_s})),
        stiffness=np.zeros((size, size)),
        load=shape({"y1": -_GRAVITY * rotor.mass_kg, "turn14": -generator.torque_at_rest_nm}),
        drag=drag,
        free_turn=shape({name: ratio for name, ratio, _ in turns}),
    )
    _shaft(whole, model, LOW_SHAFT, shafts.low_lengths_m, shafts.low_diameters_m)
    _shaft(whole, model, HIGH_SHAFT, shafts.high_lengths_m, shafts.high_diameters_m)
    whole.lump(["x1", "y1"], rotor.mass_kg)
    whole.lump(["sx1", "sy1"], rotor.tilt_inertia_kg_m2)
    whole.lump(["turn1"], rotor.inertia_kg_m2)
    whole.lump(["turn3"], elements_kg_m2)
    whole.lump(["turn14"], generator.inertia_kg_m2)
    twist = shape({"turn13": 1, "turn14": -1})
    whole.link(twist, generator.coupling_stiffness_nm_rad, generator.coupling_damping_nm_s)
    _gears(whole, model)
    _supports(whole, model)
    return whole


def _shaft(
    whole: Structure,
    model: Parameters,
    nodes: Sequence[int],
    lengths_m: Sequence[float],
    diameters_m: Sequence[float],
) -> None:
    for first, length_m, diameter_m in zip(nodes[:-1], lengths_m, diameters_m, strict=True):
        element = timoshenko(length_m, diameter_m, model.shafts)
        for kinds, stiffness, mass in (
            (("x", "sx"), element.bending_stiffness, element.bending_mass),
            (("y", "sy"), element.bending_stiffness, element.bending_mass),
            (("turn",), element.torsion_stiffness, element.torsion_mass),
        ):
            at = [FREEDOMS.index(f"{kind}{node}") for node in (first, first + 1) for kind in kinds]
            block = np.ix_(at, at)
            whole.stiffness[block] += stiffness
            whole.damping[block] += model.shafts.damping_s * stiffness
            whole.mass[block] += mass


def _gears(whole: Structure, model: Parameters) -> None:
    """Rigid wheels joined by a spring along each line of action: the paper's equations 7 to 11."""
    gears = model.gears
    for node, mass_kg, inertia in zip(
        (6, 8, 9, 11), gears.masses_kg, gears.inertias_kg_m2, strict=True
    ):
        whole.lump([f"x{node}", f"y{node}"], mass_kg)
        whole.lump([f"turn{node}"], inertia)
    for stage, (wheel, pinion) in enumerate(_MESHES):
        base_m = gears.modules_mm[stage] / 2e3 * math.cos(math.radians(gears.pressure_angle_deg))
        line = math.radians(gears.lines_of_action_deg[stage])
        error = shape(
            {
                f"turn{wheel}": base_m * gears.wheel_teeth[stage],
                f"turn{pinion}": -base_m * gears.pinion_teeth[stage],
                f"x{wheel}": math.cos(line),
                f"y{wheel}": math.sin(line),
                f"x{pinion}": -math.cos(line),
                f"y{pinion}": -math.sin(line),
            }
        )
        stiffness = _TEETH_N_M_PER_MM * gears.widths_mm[stage]
        whole.link(error, stiffness, model.shafts.damping_s * stiffness)
    for name in ("x8", "y8", "x9", "y9"):
        whole.link(shape({name: 1}), gears.support_stiffness_n_m, gears.support_damping_n_s_m)


def _supports(whole: Structure, model: Parameters) -> None:
    main, others = model.main_bearing, model.bearings
    for name, motion, mass_kg, stiffness in zip(
        ("xA", "xbed", "yA"),
        ({"xA": 1, "xbed": -1}, {"xbed": 1}, {"yA": 1}),
        main.housing_masses_kg,
        main.housing_stiffnesses_n_m,
        strict=True,
    ):
        whole.lump([name], mass_kg)
        whole.support(shape(motion), stiffness, mass_kg, main.housing_damping_ratio)
    for bearing, mass_kg, stiffness in zip(
        "BCD", others.support_masses_kg, others.support_stiffnesses_n_m, strict=True
    ):
        for name in (f"x{bearing}", f"y{bearing}"):
            whole.lump([name], mass_kg)
            whole.support(shape({name: 1}), stiffness, mass_kg, others.support_damping_ratio)
