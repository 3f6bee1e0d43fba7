"""The rate, speed, unit and start that a file states beside its samples."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from acquisition.formats.labels import split_labels, stated_unit, stem
from acquisition.formats.text.cells import readings
from acquisition.formats.text.stamps import DAY_S, moment
from acquisition.formats.timing import rate_of_step
from acquisition.units import convert, find_unit, quantity_of

_RATE = re.compile(
    r"(fs|f s|sr|sfreq|srate|fsample|fsamp|abtastrate|abtastfrequenz|"
    r"(.* )?(sample|sampling|samp|scan|acquisition) ?(rate|freq|frequency))(hz)?"
)
_STEP = re.compile(
    r"dt|ts|delta ?[tx]|x ?(axis )?(step|delta|increment)|t?interval|time ?(step|increment)|"
    r"(sample|sampling) ?(interval|period|time)"
)
_SPEED = re.compile(r"((shaft|rotor|rotation|rotating|rotational|nominal|motor|ring) ?)?speed")
_UNIT = re.compile(r"(y |y axis |signal |data |engineering )?(units?|einheit)")
_START = re.compile(
    r"(start|started|recorded|(data )?acquisition|recording|measurement)( ?(time|date|at))*|"
    r"date( time)?"
)
_AMOUNT = re.compile(r"([-+]?[\d.,]*\d(?:[\s']\d{3}\b)*(?:[.,]\d+)?(?:[eE][-+]?\d+)?)\s*(\S*).*")


@dataclass(frozen=True)
class Facts:
    """What was stated beyond doubt. `warnings` names what was stated, but not clearly."""

    rate_hz: float | None = None
    rpm: float | None = None
    unit: str = ""
    started_at: datetime | None = None
    warnings: tuple[str, ...] = ()


def _amounts(value: float | str, unit: str, wanted: str) -> list[float]:
    """Each positive amount in the unit `wanted` that `value` may mean: "12,000" has two."""
    numbers = [value] if isinstance(value, float) else []
    if isinstance(value, str) and (match := _AMOUNT.fullmatch(value.strip())):
        typed = "kHz" if match[2][:1] in ("k", "K") and wanted == "Hz" else match[2]
        unit = typed if find_unit(typed) else unit
        numbers = readings(match[1])
        if len(numbers) == 2 and (wanted == "s" or unit == "kHz"):
            numbers = [min(numbers)]  # nobody writes thousands of kHz
    if wanted == "rpm" and quantity_of(unit) == "frequency":
        numbers, unit = [60 * float(convert(number, unit, "Hz")) for number in numbers], "rpm"
    if unit and quantity_of(unit) != quantity_of(wanted):
        return []
    amounts = (float(convert(number, unit or wanted, wanted)) for number in numbers)
    return [amount for amount in amounts if math.isfinite(amount) and 1e-12 < amount < 1e12]


def _only(values: list[float]) -> float | None:
    return values[0] if values and max(values) <= 1.001 * min(values) else None


def read_facts(pairs: Iterable[tuple[str, float | str]]) -> Facts:
    """The facts among (key, value) pairs, such as ("Sample rate [kHz]", "25,6")."""
    rates, steps, bare_rates, speeds = list[float](), list[float](), list[float](), list[float]()
    unit, started_at, keys = "", None, set()
    for label, value in pairs:
        ((name, key_unit),) = split_labels([label])
        keys.add(key := stem(name))
        if _RATE.fullmatch(key):
            rates += _amounts(value, key_unit, "Hz")
        elif key == "rate":
            bare_rates += _amounts(value, key_unit, "Hz")
        elif _STEP.fullmatch(key):
            steps += _amounts(value, key_unit, "s")
        elif key.endswith("rpm") or key_unit == "rpm":
            speeds += _amounts(value, "rpm", "rpm")
        elif _SPEED.fullmatch(key) and (key_unit or re.search("(?i)rpm|hz|min", str(value))):
            speeds += _amounts(value, key_unit, "rpm")
        elif isinstance(value, str) and _UNIT.fullmatch(key):
            unit = stated_unit(value)
        elif isinstance(value, str) and _START.fullmatch(key):
            started_at = started_at or moment(value)
    if "sr" in keys and not speeds:  # beside "sr", as in the MFPT set, "rate" is the shaft's in Hz
        speeds = [60 * rate for rate in bare_rates]
    rates = rates or [rate_of_step(step) for step in steps if step <= DAY_S] or bare_rates
    warnings = []
    if rates and _only(rates) is None:
        meanings = " or ".join(f"{rate:g}" for rate in sorted(set(rates))[:4])
        warnings.append(f"The sample rate that the file states may mean {meanings} Hz.")
    return Facts(_only(rates), _only(speeds), unit, started_at, tuple(warnings))
