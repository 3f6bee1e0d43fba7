"""What keeps a rig from running, found without a device."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from acquisition.rig.model import SETTINGS, Rig, RigChannel, Sensor
from acquisition.source import SourceError

# Wide enough for any real sensor, narrow enough to catch a value given in another unit.
LIMITS = {
    "sensitivity_mv_per_g": ("the sensitivity", 0.02, 50_000, " mV/g"),
    "sensitivity_mv_per_deg": ("the sensitivity", -10_000, 10_000, " mV/°"),
    "gauge_factor": ("the gauge factor", 0.5, 200, ""),
    "resistance_ohm": ("the gauge resistance", 50, 10_000, " Ω"),
    "lead_ohm": ("the lead resistance", 0, 50, " Ω"),
    "ring_angle_deg": ("the angle on the ring", -360, 360, "°"),
    "pulses_per_rev": ("the number of pulses a revolution", 1, 1_000_000, ""),
    "glitch_filter_us": ("the glitch filter", 0, 100_000, " µs"),
    "rpm": ("the speed", 0.001, 100_000, " rpm"),
    "vibration_rate_hz": ("the vibration rate", 100, 1_000_000, " Hz"),
    "strain_rate_hz": ("the strain rate", 10, 1_000_000, " Hz"),
    "voltage_rate_hz": ("the voltage rate", 10, 1_000_000, " Hz"),
    "shunt_ohm": ("the shunt resistance", 1000, 10_000_000, " Ω"),
}
SHUNT_GAINS = (0.8, 1.25)
"""Long leads cost a few per cent. Beyond this the gauge or the shunt is not what the rig says."""

_SHUNT_LOCATIONS = ("R1", "R2", "R3", "R4")


@dataclass(frozen=True)
class Problem:
    """`row` is a place in `Rig.channels`, or None for the rig as a whole; `key` is a setting."""

    row: int | None
    key: str
    text: str


def find_problems(rig: Rig) -> list[Problem]:
    """Every problem of the rig and its enabled channels."""
    problems = [
        Problem(None, key, f"{text[0].upper()}{text[1:]}.")
        for key in LIMITS
        if (text := _out_of_limits(key, getattr(rig, key, None)))
    ]
    if rig.shunt_location not in (None, *_SHUNT_LOCATIONS):
        text = f"shunt_location must be one of {', '.join(_SHUNT_LOCATIONS)}."
        problems.append(Problem(None, "shunt_location", text))
    if not rig.used():
        problems.append(Problem(None, "channels", "No channel is in use. Add or enable one."))
    earlier: list[RigChannel] = []
    for row, channel in enumerate(rig.channels):
        if channel.enabled:
            label = f"Channel '{channel.name}'" if channel.name.strip() else f"Channel {row + 1}"
            found = (*_wiring_problems(channel, earlier), *_setting_problems(channel))
            problems += (Problem(row, key, f"{label}: {text}.") for key, text in found)
            earlier.append(channel)
    return problems


def check_rig(rig: Rig) -> None:
    """Raise for the rig's first problem."""
    if problems := find_problems(rig):
        more = f" The rig has {len(problems)} problems in all." if len(problems) > 1 else ""
        raise SourceError(problems[0].text + more)


def _wiring_problems(channel: RigChannel, earlier: list[RigChannel]) -> Iterator[tuple[str, str]]:
    if not channel.name.strip():
        yield "name", "give it a name"
    elif any(other.name.casefold() == channel.name.casefold() for other in earlier):
        yield "name", "another channel has the same name; rename one"
    counted = channel.sensor is Sensor.ENCODER
    pin, example = (
        ("ctr", "counter, such as cDAQ1Mod4") if counted else ("ai", "input, such as Dev1")
    )
    if not re.fullmatch(rf"[^/,:]+/_?{pin}\d+", channel.input, re.IGNORECASE):
        given = f", not '{channel.input}'" if channel.input else ""
        yield "input", f"choose one {example}/{pin}0{given}"
    for other in earlier:
        if channel.input and other.input.casefold() == channel.input.casefold():
            yield "input", f"'{other.name}' already uses {channel.input}; choose another input"
            break


def _setting_problems(channel: RigChannel) -> Iterator[tuple[str, str]]:
    for key, usual in SETTINGS[channel.sensor].items():
        value = getattr(channel, key)
        if usual is not None and not value:
            yield key, f"give {LIMITS[key][0]} ({key}) from the sensor's data sheet"
        elif key in LIMITS and (text := _out_of_limits(key, value)):
            yield key, text
    if (calibration := channel.calibration) is not None:
        gain = 1.0 if calibration.shunt_gain is None else calibration.shunt_gain
        if not (math.isfinite(calibration.zero_v) and SHUNT_GAINS[0] <= gain <= SHUNT_GAINS[1]):
            yield "calibration", "its calibration cannot be right; calibrate it again"


def _out_of_limits(key: str, value: float | None) -> str:
    what, low, high, unit = LIMITS[key]
    if value is None or low <= value <= high:
        return ""
    return f"{what} must be from {low:,} to {high:,}{unit}, not {value:g}"
