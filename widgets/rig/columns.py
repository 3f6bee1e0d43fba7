"""The channel table's columns: what each shows, and what typing into it means."""

import math
from dataclasses import dataclass
from typing import Any

from acquisition.capture import Kind
from acquisition.rig.model import SETTINGS, USUAL_GAUGE_OHM, RigChannel, Sensor
from acquisition.rig.readings import Reading
from analysis.errors import InputError


@dataclass(frozen=True)
class Column:
    """`key` is a field of `RigChannel`, or "reading". `unset` is shown for an empty setting."""

    key: str
    title: str
    help: str
    unset: str = ""

    def applies_to(self, channel: RigChannel) -> bool:
        if self.key == "calibration":
            return channel.sensor is Sensor.GAUGE
        return self.key in (*_ALWAYS, *SETTINGS[channel.sensor])

    @property
    def numeric(self) -> bool:
        return self.key not in (*_ALWAYS, "terminal", "calibration")

    @property
    def typed(self) -> bool:
        return self.key not in ("enabled", "calibration", "reading")


_ALWAYS = ("enabled", "name", "sensor", "input", "reading")
COLUMNS = (
    Column("enabled", "Use", "Only ticked channels are read and recorded."),
    Column("name", "Name", "The channel's name on the scopes, in findings and in the capture."),
    Column(
        "sensor",
        "Sensor",
        "accelerometer: IEPE, powered by the module.\ngauge: a strain gauge in a quarter bridge."
        "\nangle: a voltage in proportion to the ring's angle.\ntacho: pulses, sampled as a "
        "voltage.\nencoder: pulses, timed by a counter.",
    ),
    Column("input", "Input", "NI's physical channel, as NI MAX names it.", "choose"),
    Column(
        "sensitivity_mv_per_g",
        "Sensitivity\nmV/g",
        "From the accelerometer's certificate. Multiply a figure in mV/(m/s²) by 9.80665.",
    ),
    Column("sensitivity_mv_per_deg", "Sensitivity\nmV/°", "Millivolts for a degree of the ring."),
    Column("gauge_factor", "Gauge\nfactor", "From the gauge's packet; about 2 for foil gauges."),
    Column("resistance_ohm", "Gauge\nΩ", "The gauge's nominal resistance.", f"{USUAL_GAUGE_OHM:g}"),
    Column(
        "lead_ohm",
        "Lead\nΩ",
        "The resistance of one lead. It is ignored once a shunt calibration has measured it.",
        "0",
    ),
    Column("ring_angle_deg", "On ring\n°", "Where the sensor sits, in degrees round the ring."),
    Column("pulses_per_rev", "Pulses\nper rev", "Pulses in one revolution of the ring or shaft."),
    Column(
        "terminal",
        "Pulse pin",
        "The terminal that the pulses reach, such as /cDAQ1Mod4/PFI0.",
        "default",
    ),
    Column("glitch_filter_us", "Filter\nµs", "The counter ignores shorter pulses.", "off"),
    Column(
        "calibration",
        "Calibration",
        "The bridge's output with no load, and the gain that its shunt measured.",
        "not zeroed",
    ),
    Column(
        "reading", "Reading", "The level that 'Test inputs' read, or what is wrong with the input."
    ),
)


def cell_text(channel: RigChannel, column: Column) -> str:
    """A setting as text; empty if it is not set."""
    if column.key == "calibration" and (calibration := channel.calibration):
        gain = f", × {calibration.shunt_gain:.4f}" if calibration.shunt_gain else ""
        return f"{calibration.zero_v * 1000:+.3f} mV{gain}"
    value = getattr(channel, column.key)
    return "" if value is None else f"{value:.10g}" if column.numeric else str(value)


def reading_text(reading: Reading) -> str:
    """A level in the form that suits the sensor, or else what is wrong."""
    info, health = reading.info, reading.health
    if reading.trouble:
        return f"▲ {reading.trouble}"
    if info.kind is Kind.COUNTER:
        return f"{health.mean:.4g} rpm" if health.mean > 0 else "no pulses"
    varying = info.kind in (Kind.VIBRATION, Kind.TACHO)
    return f"{health.rms:.3g} {info.unit} rms" if varying else f"{health.mean:.1f} {info.unit}"


def parse_cell(text: str, column: Column) -> Any:
    """The value that typed or pasted `text` stands for."""
    text = text.strip()
    if column.key == "sensor":
        if text.casefold() not in list(Sensor):
            raise InputError(f"'{text}' is not a sensor. Choose from: {', '.join(Sensor)}.")
        return Sensor(text.casefold())
    if column.key in ("name", "input"):
        return text
    if not column.numeric or not text:
        return text or None
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    whole = column.key == "pulses_per_rev"
    if not math.isfinite(number) or (whole and number % 1):
        raise InputError(f"'{text}' is not a {'whole ' * whole}number. Leave out any unit.")
    return int(number) if whole else number
