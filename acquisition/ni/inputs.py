"""Adds each kind of sensor to a task. Few of the driver's defaults suit them, so none is used."""

from dataclasses import dataclass
from typing import Any

from acquisition.capture import ChannelInfo, Kind
from acquisition.ni.devices import Device
from acquisition.ni.faults import explained, optional
from acquisition.rig.model import RigChannel, Sensor

_STRAIN_LIMIT = 0.02  # what a foil gauge survives; the driver's default is a twentieth of it
_LONGEST_PERIOD_S = 50.0  # the most that a 32-bit counter holds at its finest tick, 12.5 ns
_DELTA_SIGMA_MODELS = ("9230", "9232", "9234", "9235", "9236", "9237", "4431")
_USUAL_DELAY_SAMPLES = 40.0


@dataclass(frozen=True)
class Input:
    """A channel of a task. What the driver delivers, times `scale`, is in `info.unit`."""

    channel: RigChannel
    device: Device
    handle: Any
    info: ChannelInfo
    scale: float = 1.0


def add_input(task: Any, channel: RigChannel, device: Device) -> Input:
    """Add `channel` to `task` under its physical name, since the driver restricts other names."""
    add = {Sensor.ACCELEROMETER: _accelerometer, Sensor.GAUGE: _gauge, Sensor.ENCODER: _encoder}
    with explained(f"Channel '{channel.name}' cannot be set up on {channel.input}"):
        return add.get(channel.sensor, _voltage)(task, channel, device)


def filter_delay_s(each: Input, rate_hz: float) -> float:
    """How long a converter's filter holds a sample back: by the driver's word, else as is usual."""
    delay, unit = (optional(each.handle, f"ai_filter_delay{end}") for end in ("", "_units"))
    if delay is not None and unit is not None and unit.name != "TICKS":
        return float(delay if unit.name == "SECONDS" else delay / rate_hz)
    return _USUAL_DELAY_SAMPLES / rate_hz if each.device.model in _DELTA_SIGMA_MODELS else 0.0


def _info(channel: RigChannel, kind: Kind, unit: str, full_scale: float | None) -> ChannelInfo:
    return ChannelInfo(
        channel.name,
        unit,
        kind=kind,
        ring_angle_deg=channel.ring_angle_deg,
        full_scale=full_scale,
        pulses_per_rev=channel.pulses_per_rev,
    )


def _accelerometer(task: Any, channel: RigChannel, device: Device) -> Input:
    from nidaqmx import constants as ni

    assert channel.sensitivity_mv_per_g
    limit_g = (device.range_v or 5.0) * 1000 / channel.sensitivity_mv_per_g
    # A hair inside, so that rounding cannot put the limit beyond the device's range.
    asked_g = limit_g * (1 - 1e-9)
    handle = task.ai_channels.add_ai_accel_chan(
        channel.input,
        min_val=-asked_g,
        max_val=asked_g,
        units=ni.AccelUnits.G,
        sensitivity=channel.sensitivity_mv_per_g,
        sensitivity_units=ni.AccelSensitivityUnits.MILLIVOLTS_PER_G,
        current_excit_source=ni.ExcitationSource.INTERNAL,
        current_excit_val=device.iepe_a or 0.002,
    )
    handle.ai_coupling = ni.Coupling.AC
    return Input(channel, device, handle, _info(channel, Kind.VIBRATION, "g", limit_g))


def _gauge(task: Any, channel: RigChannel, device: Device) -> Input:
    from nidaqmx import constants as ni

    assert channel.gauge_factor
    calibration = channel.calibration
    gain = calibration.shunt_gain if calibration else None
    limit = _STRAIN_LIMIT * min(2 / channel.gauge_factor, 1)
    handle = task.ai_channels.add_ai_strain_gage_chan(
        channel.input,
        min_val=-limit,
        max_val=limit,
        units=ni.StrainUnits.STRAIN,
        strain_config=ni.StrainGageBridgeType.QUARTER_BRIDGE_I,
        voltage_excit_source=ni.ExcitationSource.INTERNAL,
        voltage_excit_val=device.excitation_v or 2.0,
        gage_factor=channel.gauge_factor,
        initial_bridge_voltage=calibration.zero_v if calibration else 0.0,
        nominal_gage_resistance=channel.gauge_ohm,
        # The shunt has measured the leads' error, and it must not be corrected twice.
        lead_wire_resistance=0.0 if gain else channel.lead_ohm or 0.0,
    )
    if gain:
        handle.ai_bridge_shunt_cal_gain_adjust = gain
    return Input(channel, device, handle, _info(channel, Kind.STRAIN, "µε", limit * 1e6), 1e6)


def _voltage(task: Any, channel: RigChannel, device: Device) -> Input:
    from nidaqmx import constants as ni

    limit_v = device.range_v or 10.0
    handle = task.ai_channels.add_ai_voltage_chan(channel.input, min_val=-limit_v, max_val=limit_v)
    if Sensor.ACCELEROMETER in device.sensors:
        handle.ai_coupling = ni.Coupling.DC  # these modules default to AC, which loses an angle
    if not channel.sensitivity_mv_per_deg:
        return Input(channel, device, handle, _info(channel, Kind.TACHO, "V", limit_v))
    scale = 1000 / channel.sensitivity_mv_per_deg
    info = _info(channel, Kind.ANGLE, "deg", limit_v * abs(scale))
    return Input(channel, device, handle, info, scale)


def _encoder(task: Any, channel: RigChannel, device: Device) -> Input:
    from nidaqmx import constants as ni

    handle = task.ci_channels.add_ci_period_chan(
        channel.input, min_val=1e-6, max_val=_LONGEST_PERIOD_S, units=ni.TimeUnits.SECONDS
    )
    if channel.terminal:
        handle.ci_period_term = channel.terminal
    if channel.glitch_filter_us:
        handle.ci_period_dig_fltr_min_pulse_width = channel.glitch_filter_us * 1e-6
        handle.ci_period_dig_fltr_enable = True
    return Input(channel, device, handle, _info(channel, Kind.COUNTER, "s", None))
