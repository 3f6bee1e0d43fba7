"""Units: their many spellings, what they measure, and conversion between them."""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from acquisition.capture import Kind
from analysis.arrays import Floats
from analysis.errors import InputError

STANDARD_GRAVITY = 9.80665


@dataclass(frozen=True)
class Unit:
    """`size` is one of this unit in the SI unit of its quantity."""

    symbol: str
    quantity: str
    size: float


# Letter case is ignored, so of two units that differ only in it (mPa, MPa) the likelier is listed.
_TABLE = (
    ("g", "acceleration", STANDARD_GRAVITY, "gs g's gn gee"),
    ("mg", "acceleration", STANDARD_GRAVITY / 1e3, "millig"),
    ("m/s²", "acceleration", 1.0, "m/s/s ms-2 ms2 m/sec2 mps2 meterspersecondsquared"),
    ("cm/s²", "acceleration", 1e-2, "gal"),
    ("mm/s²", "acceleration", 1e-3, "mm/s/s mms-2 mm/sec2"),
    ("in/s²", "acceleration", 0.0254, "in/sec2 ips2 inchespersecondsquared"),
    ("ft/s²", "acceleration", 0.3048, "ft/sec2"),
    ("m/s", "velocity", 1.0, "m/sec"),
    ("mm/s", "velocity", 1e-3, "mm/sec"),
    ("µm/s", "velocity", 1e-6, ""),
    ("in/s", "velocity", 0.0254, "ips in/sec"),
    (
        "µε",
        "strain",
        1e-6,
        "ue ueps uepsilon ustrain ustr ust microstrain microstrains microepsilon um/m uin/in "
        "umm/mm microdehnung",
    ),
    ("mε", "strain", 1e-3, "millistrain mstrain mm/m ‰"),
    ("ε", "strain", 1.0, "strain m/m mm/mm in/in eps epsilon"),
    ("%ε", "strain", 1e-2, "%strain"),
    ("deg", "angle", math.pi / 180, "° o degree degrees"),
    ("rad", "angle", 1.0, "radian radians"),
    ("rev", "angle", 2 * math.pi, "revs revolutions turns"),
    ("rpm", "speed", math.pi / 30, "r/min rev/min 1/min min-1 u/min"),
    ("rad/s", "speed", 1.0, ""),
    ("deg/s", "speed", math.pi / 180, "°/s"),
    ("s", "time", 1.0, "sec secs second seconds sek sekunden"),
    ("ms", "time", 1e-3, "msec millis millisecond milliseconds"),
    ("µs", "time", 1e-6, "usec micros microsecond microseconds"),
    ("ns", "time", 1e-9, "nsec nanosecond nanoseconds"),
    ("min", "time", 60.0, "mins minute minutes"),
    ("h", "time", 3600.0, "hr hrs hour hours"),
    ("Hz", "frequency", 1.0, "hertz 1/s s/s sa/s sps samples/s samples/sec"),
    ("kHz", "frequency", 1e3, "ks/s ksa/s ksps"),
    ("MHz", "frequency", 1e6, ""),
    ("V", "voltage", 1.0, "volt volts"),
    ("mV", "voltage", 1e-3, "millivolt millivolts"),
    ("µV", "voltage", 1e-6, "microvolt microvolts"),
    ("V/V", "bridge output", 1.0, ""),
    ("mV/V", "bridge output", 1e-3, ""),
    ("Pa", "pressure", 1.0, "pascal pascals"),
    ("kPa", "pressure", 1e3, ""),
    ("MPa", "pressure", 1e6, "n/mm2"),
    ("N", "force", 1.0, "newton newtons"),
    ("kN", "force", 1e3, ""),
    ("m", "length", 1.0, ""),
    ("mm", "length", 1e-3, ""),
    ("µm", "length", 1e-6, "micron microns"),
    ("in", "length", 0.0254, "inch inches"),
    ("°C", "temperature", 1.0, "degc celsius oc"),
)
_KINDS = {
    "acceleration": Kind.VIBRATION,
    "velocity": Kind.VIBRATION,
    "strain": Kind.STRAIN,
    "angle": Kind.ANGLE,
}


def _plain(text: str) -> str:
    """`text` without the differences that case, brackets, spacing and keyboards make."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").replace("−", "-")
    return re.sub(r"[\s\[\](){}^*·_]", "", folded).replace("ε", "eps").replace("ɛ", "eps")


_UNITS = {
    _plain(spelling): Unit(symbol, quantity, size)
    for symbol, quantity, size, others in _TABLE
    for spelling in (symbol, *others.split())
}


def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, or None."""
    return _UNITS.get(_plain(text))


def tidy_unit(text: str) -> str:
    """The usual symbol of a known unit; any other text as it is, without outer brackets."""
    unit = find_unit(text)
    return unit.symbol if unit else re.sub(r"^[\[(](.*)[\])]$", r"\1", text.strip()).strip()


def symbols_of(*quantities: str) -> list[str]:
    """The symbols of the known units of these quantities."""
    return [symbol for symbol, quantity, _, _ in _TABLE if quantity in quantities]


def quantity_of(unit: str) -> str:
    """The physical quantity, such as "strain" or "time"; empty for an unknown unit."""
    found = find_unit(unit)
    return found.quantity if found else ""


def kind_of(unit: str) -> Kind:
    """What a channel in this unit measures; UNKNOWN where the unit does not tell."""
    return _KINDS.get(quantity_of(unit), Kind.UNKNOWN)


def convert(values: ArrayLike, from_unit: str, to_unit: str) -> Floats:
    """`values` in another unit of the same quantity. The result may share memory with them."""
    source, target = find_unit(from_unit), find_unit(to_unit)
    array = np.asarray(values, dtype=np.float64)
    if source == target and (source or _plain(from_unit) == _plain(to_unit)):
        return array
    if source is None or target is None or source.quantity != target.quantity:
        given = f"Values in '{from_unit}'" if from_unit.strip() else "Values without a unit"
        fitting = ", ".join(symbols_of(target.quantity)) if target else "a known unit"
        raise InputError(
            f"{given} cannot be converted to '{to_unit}'. Give the true unit (--unit): {fitting}."
        )
    return array * (source.size / target.size)
