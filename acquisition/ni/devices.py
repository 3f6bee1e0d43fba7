"""The connected devices, and whether a rig's channels fit them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from acquisition.capture import listed
from acquisition.ni.faults import explained, optional
from acquisition.rig.model import Rig, RigChannel, Sensor
from acquisition.rig.problems import Problem
from acquisition.source import SourceError

_MEASURES = {
    "ACCELERATION_ACCELEROMETER_CURRENT_INPUT": (Sensor.ACCELEROMETER,),
    "STRAIN_STRAIN_GAGE": (Sensor.GAUGE,),
    "VOLTAGE": (Sensor.ANGLE, Sensor.TACHO),
}
_ONLY_GAUGE_OHM = {"9235": 120.0, "9236": 350.0}


@dataclass(frozen=True, kw_only=True)
class Device:
    """A device, or a module in a chassis. What it does not report is None or empty."""

    name: str
    product: str = ""
    serial: int = 0
    simulated: bool = False  # made in NI MAX
    chassis: str = ""  # its own name, if it stands alone
    inputs: tuple[str, ...] = ()
    counters: tuple[str, ...] = ()
    sensors: frozenset[Sensor] = frozenset()
    range_v: float | None = None
    top_rate_hz: float | None = None
    iepe_a: float | None = None
    excitation_v: float | None = None

    @property
    def model(self) -> str:
        """The four digits of its product name: "9234" for "NI 9234 (BNC)"."""
        digits = re.search(r"\d{4}", self.product)
        return digits.group() if digits else ""

    def inputs_for(self, sensor: Sensor) -> tuple[str, ...]:
        """The physical channels that can take this sensor."""
        if sensor is Sensor.ENCODER:
            return self.counters
        return self.inputs if sensor in self.sensors else ()


def discover() -> tuple[Device, ...]:
    """The devices that the driver knows. Raises `SourceError` where there is no driver."""
    from nidaqmx.system import System

    found = []
    with explained("The devices cannot be listed"):
        for device in System.local().devices:
            # The driver goes on listing a chassis that is switched off, but cannot describe it.
            with suppress(SourceError), explained(device.name):
                found.append(_describe(device))
    return tuple(found)


def _describe(device: Any) -> Device:
    def lowest(name: str) -> float | None:
        """The gentlest excitation on offer: it warms a gauge least."""
        return min((value for value in optional(device, name) or () if value > 0), default=None)

    measures = [each.name for each in optional(device, "ai_meas_types") or ()]
    chassis = optional(device, "compact_daq_chassis_device")
    return Device(
        name=device.name,
        product=optional(device, "product_type") or "",
        serial=optional(device, "serial_num") or 0,
        simulated=bool(optional(device, "is_simulated")),
        chassis=(chassis.name if chassis is not None else "") or device.name,
        inputs=tuple(optional(device.ai_physical_chans, "channel_names") or ()),
        counters=tuple(optional(device.ci_physical_chans, "channel_names") or ()),
        sensors=frozenset(sensor for name in measures for sensor in _MEASURES.get(name, ())),
        range_v=max(optional(device, "ai_voltage_rngs") or (), default=None),
        top_rate_hz=optional(device, "ai_max_multi_chan_rate"),
        iepe_a=lowest("ai_current_int_excit_discrete_vals"),
        excitation_v=lowest("ai_voltage_int_excit_discrete_vals"),
    )


def device_of(channel: RigChannel, devices: Sequence[Device]) -> Device | None:
    """The device that holds a channel's input. NI's names ignore letter case."""
    return next(
        (each for each in devices if each.name.casefold() == channel.device.casefold()), None
    )


def misfits(rig: Rig, devices: Sequence[Device]) -> list[Problem]:
    """The enabled channels that these devices cannot serve."""
    return [
        Problem(row, "input", f"Channel '{channel.name}': {text}.")
        for row, channel in enumerate(rig.channels)
        if channel.enabled and channel.input and (text := _misfit(channel, devices))
    ]


def _misfit(channel: RigChannel, devices: Sequence[Device]) -> str:
    device = device_of(channel, devices)
    if device is None:
        names = [f"{each.name} ({each.product})" for each in devices]
        found = f"the driver knows {listed(names)}" if names else "the driver sees no device at all"
        return f"'{channel.device}' is not connected; {found}. Check its cable, power and name"
    offered = device.inputs_for(channel.sensor)
    if channel.sensor is Sensor.ENCODER and "/_ctr" in channel.input:
        return ""  # a chassis has these counters, but does not list them
    if not offered:
        return f"{device.name} ({device.product}) has no {channel.sensor} input; choose another"
    if channel.input.casefold() not in (name.casefold() for name in offered):
        return f"there is no {channel.input}; the inputs run from {offered[0]} to {offered[-1]}"
    only_ohm = _ONLY_GAUGE_OHM.get(device.model, channel.gauge_ohm)
    if channel.sensor is Sensor.GAUGE and abs(channel.gauge_ohm / only_ohm - 1) > 0.1:
        return (
            f"the {device.product} takes only {only_ohm:g} Ω gauges, not {channel.gauge_ohm:g} Ω; "
            "use the NI 9235 for 120 Ω and the NI 9236 for 350 Ω"
        )
    return ""


def assign_inputs(rig: Rig, devices: Sequence[Device]) -> Rig:
    """Give each enabled channel that has no usable input the first free one that fits it."""
    channels = list(rig.channels)
    taken: set[str] = set()
    waiting = []
    for row, channel in enumerate(channels):
        if channel.input.casefold() in taken or _misfit(channel, devices):
            waiting += [row] if channel.enabled else []
        elif channel.enabled:
            taken.add(channel.input.casefold())
    # Accelerometers choose first, because a voltage can use their inputs but not the reverse.
    for row in sorted(waiting, key=lambda row: channels[row].sensor is not Sensor.ACCELEROMETER):
        for name in (name for each in devices for name in each.inputs_for(channels[row].sensor)):
            moved = channels[row].changed("input", name)
            if name.casefold() not in taken and not _misfit(moved, devices):
                channels[row] = moved
                taken.add(name.casefold())
                break
    return replace(rig, channels=tuple(channels))
