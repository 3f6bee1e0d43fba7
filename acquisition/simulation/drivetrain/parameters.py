"""The `[drivetrain]` tables of a scenario. resources/scenarios/drivetrain.toml explains each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Annotated, Any, get_args, get_origin

from acquisition.simulation.encoder import Wheel
from acquisition.simulation.scenario import settings_from
from analysis.errors import InputError

DEFECTS = tuple(f"D{size}" for size in range(1, 11))
WIND_RANGE_M_S = (4.0, 10.0)  # the paper's laws hold from 5.5 to 8; beyond these they mean nothing

Numbers = tuple[float, ...]
Three = Annotated[Numbers, 3]
Four = Annotated[Numbers, 4]

_MAY_BE_ZERO = {"turbulence", "slip", "clearance_um", "rolling_resistance_mm", "depths_um"}
_ANY_SIGN = {"lines_of_action_deg", "position_deg"}


@dataclass(frozen=True)
class Rotor:
    radius_m: float
    power_coefficient: float
    air_density_kg_m3: float
    mass_kg: float
    inertia_kg_m2: float
    tilt_inertia_kg_m2: float

    @property
    def watts_per_wind_cubed(self) -> float:
        """The paper's equation 23 times the speed, with the radius squared as it must be."""
        return self.power_coefficient * self.air_density_kg_m3 * math.pi * self.radius_m**2 / 2


@dataclass(frozen=True)
class Generator:
    torque_slope_nm_s: float
    torque_nm: float
    at_rpm: float
    inertia_kg_m2: float
    coupling_stiffness_nm_rad: float
    coupling_damping_nm_s: float

    @property
    def torque_at_rest_nm(self) -> float:
        """Where the straight torque law meets zero speed."""
        return self.torque_nm - self.torque_slope_nm_s * self.at_rpm * math.pi / 30


@dataclass(frozen=True)
class Shafts:
    youngs_modulus_pa: float
    poisson_ratio: float
    density_kg_m3: float
    damping_s: float
    rigid_damping_nm_s: float
    low_lengths_m: Annotated[Numbers, 6]
    low_diameters_m: Annotated[Numbers, 6]
    high_lengths_m: Three
    high_diameters_m: Three


@dataclass(frozen=True)
class Gears:
    wheel_teeth: Three
    pinion_teeth: Three
    modules_mm: Three
    widths_mm: Three
    lines_of_action_deg: Three
    masses_kg: Four
    inertias_kg_m2: Four
    pressure_angle_deg: float
    support_stiffness_n_m: float
    support_damping_n_s_m: float


@dataclass(frozen=True)
class MainBearing:
    pitch_diameter_mm: float
    element_diameter_mm: float
    rows: int
    conformity: float
    clearance_um: float
    rolling_resistance_mm: float
    damping_s: float
    slip: float
    housing_masses_kg: Three
    housing_stiffnesses_n_m: Three
    housing_damping_ratio: float


@dataclass(frozen=True)
class Spall:
    depths_um: Annotated[Numbers, 10]
    lengths_deg: Annotated[Numbers, 10]
    position_deg: float


@dataclass(frozen=True)
class Bearings:
    kinds: Annotated[tuple[str, ...], 3]
    elements: Three
    sizes_mm: Three
    damping_s: float
    support_masses_kg: Three
    support_stiffnesses_n_m: Three
    support_damping_ratio: float


@dataclass(frozen=True)
class Parameters:
    wind_m_s: float
    turbulence: float
    defect: str
    steps_per_rev: int
    highest_mode_hz: float
    rotor: Rotor
    generator: Generator
    shafts: Shafts
    gears: Gears
    main_bearing: MainBearing
    spall: Spall
    bearings: Bearings
    low_encoder: Wheel
    high_encoder: Wheel


def read_parameters(values: Mapping[str, Any]) -> Parameters:
    """`values` checked and frozen. The model has no defaults: the file is its one description."""
    defect = str(values.get("defect", "")).upper()
    if defect not in ("NONE", *DEFECTS):
        raise InputError(f"The defect must be none or D1 to D10, not '{values.get('defect')}'.")
    values = {**values, "defect": defect.replace("NONE", "none")}
    model: Parameters = _table(Parameters, values, "drivetrain")
    lowest, highest = WIND_RANGE_M_S
    main = model.main_bearing
    for holds, rule in (
        (lowest <= model.wind_m_s <= highest, f"the wind must be {lowest:g} to {highest:g} m/s"),
        (model.turbulence <= 0.25, "turbulence must be at most 0.25"),
        (2048 <= model.steps_per_rev <= 1 << 18, "steps_per_rev must be 2048 to 262144"),
        (main.conformity > 0.5, "conformity must be above 0.5, or the ball does not fit"),
        (main.slip < 0.1, "slip must be below 0.1"),
        (main.element_diameter_mm < main.pitch_diameter_mm / 2, "the elements are too large"),
        (set(model.bearings.kinds) <= {"roller", "ball"}, "kinds must be roller or ball"),
    ):
        if not holds:
            raise InputError(f"In the drivetrain model, {rule}.")
    return model


def _table(kind: Any, values: Any, where: str) -> Any:
    if not isinstance(values, Mapping):
        raise InputError(f"[{where}] must be a table of settings, not {values!r}.")
    if kind is Wheel:
        return settings_from(Wheel, values, where)
    types = {item.name: item.type for item in fields(kind)}
    if odd := sorted(set(values) ^ set(types)):
        problem = "has no setting" if odd[0] in values else "lacks"
        raise InputError(f"[{where}] {problem} '{odd[0]}'. It needs: {', '.join(types)}.")
    return kind(**{key: _value(types[key], values[key], where, key) for key in types})


def _value(kind: Any, value: Any, where: str, key: str) -> Any:
    if is_dataclass(kind):
        return _table(kind, value, f"{where}.{key}")
    if get_origin(kind) is Annotated:
        items, count = get_args(kind)
        if not isinstance(value, list | tuple) or len(value) != count:
            raise InputError(f"[{where}] {key} must be a list of {count} values, not {value!r}.")
        return tuple(_value(get_args(items)[0], item, where, key) for item in value)
    if kind is str:
        return str(value)
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"[{where}] {key} must be a number, not {value!r}.")
    if key not in _ANY_SIGN and (value < 0 or (kind(value) == 0 and key not in _MAY_BE_ZERO)):
        raise InputError(f"[{where}] {key} must be above zero, not {value:g}.")
    return kind(value)
