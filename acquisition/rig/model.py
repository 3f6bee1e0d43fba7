"""The rig as data. It may be unfinished, as in a table being edited: see `problems`."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from typing import Any

from analysis.bearing import Bearing


class Sensor(StrEnum):
    """What is wired to an input."""

    ACCELEROMETER = "accelerometer"  # IEPE
    GAUGE = "gauge"  # a strain gauge in a quarter bridge
    ANGLE = "angle"  # a voltage in proportion to the ring's angle
    TACHO = "tacho"  # a pulse train, sampled as a voltage
    ENCODER = "encoder"  # pulses, timed by a counter


# Each sensor's settings, with a usual value for those that it cannot do without.
SETTINGS: dict[Sensor, dict[str, Any]] = {
    Sensor.ACCELEROMETER: {"sensitivity_mv_per_g": 100.0, "ring_angle_deg": None},
    Sensor.GAUGE: {
        "gauge_factor": 2.0,
        "resistance_ohm": None,
        "lead_ohm": None,
        "ring_angle_deg": None,
    },
    Sensor.ANGLE: {"sensitivity_mv_per_deg": 10.0},
    Sensor.TACHO: {"pulses_per_rev": 1},
    Sensor.ENCODER: {"pulses_per_rev": 1024, "terminal": None, "glitch_filter_us": None},
}
USUAL_GAUGE_OHM = 120.0


@dataclass(frozen=True)
class Calibration:
    """A gauge's unloaded bridge output, and the gain that its shunt measured, if it has been."""

    zero_v: float
    shunt_gain: float | None = None
    at: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class RigChannel:
    """A row of the channel table. Only the settings that `SETTINGS` lists for its sensor count."""

    name: str
    sensor: Sensor
    input: str = ""  # NI's physical channel, such as cDAQ1Mod1/ai0
    enabled: bool = True
    sensitivity_mv_per_g: float | None = None
    sensitivity_mv_per_deg: float | None = None
    gauge_factor: float | None = None
    resistance_ohm: float | None = None  # USUAL_GAUGE_OHM unless given
    lead_ohm: float | None = None  # of one lead; a shunt calibration replaces it
    ring_angle_deg: float | None = None
    pulses_per_rev: int | None = None
    terminal: str | None = None  # the pin that the pulses reach, if not the counter's own
    glitch_filter_us: float | None = None  # shorter pulses are ignored
    calibration: Calibration | None = None

    @classmethod
    def usual(cls, sensor: Sensor, name: str) -> "RigChannel":
        """A channel with its sensor's usual settings."""
        return cls(name=name, sensor=sensor, **SETTINGS[sensor])

    @property
    def device(self) -> str:
        """The device or module that holds the input."""
        return self.input.partition("/")[0]

    @property
    def gauge_ohm(self) -> float:
        return self.resistance_ohm or USUAL_GAUGE_OHM

    def changed(self, key: str, value: Any) -> "RigChannel":
        """A copy with one setting changed, less whatever that change makes untrue."""
        if value == getattr(self, key):
            return self
        if key == "sensor":
            return replace(self.usual(value, self.name), input=self.input, enabled=self.enabled)
        rewired = key in ("input", "resistance_ohm")
        changes: dict[str, Any] = {"calibration": None if rewired else self.calibration, key: value}
        return replace(self, **changes)


@dataclass(frozen=True, kw_only=True)
class Rig:
    """The rates are requests: a device takes the nearest that it has."""

    title: str = ""
    channels: tuple[RigChannel, ...] = ()
    bearing: Bearing | None = None
    rpm: float | None = None
    vibration_rate_hz: float = 25600.0
    strain_rate_hz: float = 1000.0
    voltage_rate_hz: float = 10000.0  # for angle and tacho inputs on a module of their own
    shunt_ohm: float | None = None  # these two only where the module's own values do not apply
    shunt_location: str | None = None
    note: str = ""

    def used(self, *sensors: Sensor) -> tuple[RigChannel, ...]:
        """The enabled channels: of these sensors, or of all."""
        return tuple(c for c in self.channels if c.enabled and c.sensor in (sensors or Sensor))
