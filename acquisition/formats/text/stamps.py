"""Dates and times of day, however they are spelled."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats

DAY_S = 86400
_MONTHS = "jan feb mar|mär apr may|mai jun jul aug sep oct|okt nov dec|dez"
_STAMP = re.compile(
    r"(?:0 days )?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<date>\d{1,4}(?P<mark>[-/.])\d\d?(?P=mark)\d{1,4}|"
    r"\d\d?\.?[- /]?[a-zä]{3,9}\.?[- /]?\d{2,4}|[a-z]{3,9}\.? \d\d?,? \d{4})?[t _,-]*"
    r"(?:(?<!\d)(?P<a>\d\d?):(?P<b>\d\d?)(?::(?P<c>\d\d?))?(?:[.,:](?P<fraction>\d+))?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?)?"
)
_FRACTION = re.compile(r"([^:]*:\d\d:\d\d)[.,](\d+)(.*)")
_IN_NAME = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-._]?(\d\d)[-._]?(\d\d)[-._T ](\d\d)[-._]?(\d\d)[-._]?(\d\d)(?!\d)"
)


class Stamp(NamedTuple):
    """Day numbers if the day or the month comes first, and the second of the day. NaN if absent."""

    day_first: float
    month_first: float
    second: float
    zone_s: float


NO_STAMP = Stamp(math.nan, math.nan, math.nan, math.nan)


def _ordinal(year: str, month: str | int, day: str) -> float:
    full = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 70 else 1900)
    with suppress(ValueError):
        return date(full, int(month), int(day)).toordinal() if len(year) in (2, 4) else math.nan
    return math.nan


@lru_cache(maxsize=256)
def _days(text: str) -> tuple[float, float]:
    numbers, name = re.findall(r"\d+", text), re.search(r"[a-zä]+", text)
    if name:
        months = (n for n, each in enumerate(_MONTHS.split(), 1) if re.match(each, name[0]))
        return (_ordinal(numbers[1], next(months, 0), numbers[0]),) * 2
    first, second, third = numbers
    if len(first) == 4:
        return (_ordinal(first, second, third),) * 2
    day_first = _ordinal(third, second, first)
    return day_first, day_first if "." in text else _ordinal(third, first, second)


def read_stamp(cell: str) -> Stamp | None:
    """A cell that holds a date, a time of day or both; None for any other."""
    match = _STAMP.fullmatch(" ".join(cell.lower().split()))
    if match is None:
        return None
    day, _, a, b, c, fraction, half, zone = match.groups()
    days = _days(day) if day else NO_STAMP[:2]
    if not (day or a) or (day and math.isnan(days[0]) and math.isnan(days[1])):
        return None
    if a is None:
        return Stamp(*days, math.nan, math.nan)
    if fraction and c is None:  # "30:00.1", as a spreadsheet shows minutes and seconds
        a, b, c = "0", a, b
    hour = int(a) % 12 + 12 * (half[0] == "p") if half else int(a)
    second = 3600 * hour + 60 * int(b) + float(f"{c or 0}.{fraction or 0}")
    zone_s = math.nan if zone is None else 0
    if zone and zone[0] in "+-":
        zone_s = int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[3:].lstrip(":") or 0))
    return Stamp(*days, second, zone_s)


def read_stamps(cells: Sequence[str]) -> Floats:
    """The `Stamp` of each cell, shaped (cells, 4). A cell without one gives NaN."""
    # Fast recordings repeat all but the fraction of a second, so the rest is parsed only once.
    parts = [_FRACTION.fullmatch(cell) for cell in cells]
    wholes = [part[1] + part[3] if part else cell for part, cell in zip(parts, cells, strict=True)]
    places = {whole: place for place, whole in enumerate(dict.fromkeys(wholes))}
    parsed = np.array([read_stamp(whole) or NO_STAMP for whole in places]).reshape(-1, 4)
    stamps = parsed[[places[whole] for whole in wholes]]
    stamps[:, 2] += [float(f".{part[2]}") if part else 0.0 for part in parts]
    return stamps


def _moment(day: float, second: float, zone_s: float) -> datetime | None:
    with suppress(ValueError, OverflowError):
        zone = None if math.isnan(zone_s) else timezone(timedelta(seconds=zone_s))
        return (datetime.fromordinal(int(day)) + timedelta(seconds=second)).replace(tzinfo=zone)
    return None


def moment(text: str) -> datetime | None:
    """The moment that `text` spells, unless it lacks a part or its day could be its month."""
    stamp = read_stamp(text)
    return elapsed(np.array([stamp]))[1] if stamp and not math.isnan(stamp.second) else None


def is_plausible(start: datetime) -> bool:
    """Whether a clock was set. One that was not counts from 1970 or 1904, where Windows fails."""
    return 1970 < start.year < 2200


def moment_in_name(name: str) -> datetime | None:
    """The moment in a file name such as "2004.02.12.10.32.39" or "wt3_20240301_103000.csv"."""
    if match := _IN_NAME.search(name):
        with suppress(ValueError):
            return datetime.strptime(" ".join(match.groups()), "%Y %m %d %H %M %S")
    return None


def elapsed(stamps: Floats) -> tuple[Floats, datetime | None]:
    """The seconds since the first row, and the earliest moment, from `Stamp`s shaped (rows, 4)."""
    day_first, month_first, seconds, zones = stamps.T
    orders = [days for days in (day_first, month_first) if np.isfinite(days).any()]
    # The true order makes sense of most rows, and does not leap a month at midnight.
    scores = [(np.isnan(days).sum(), np.nanmax(days) - np.nanmin(days)) for days in orders]
    best = [days for days, score in zip(orders, scores, strict=True) if score == min(scores)]
    if not np.isfinite(seconds).any():
        seconds = np.zeros(len(stamps))
    known = np.isfinite(seconds + (best[0] if best else 0))
    if not known.any():
        return np.full(len(stamps), np.nan), None
    first = int(np.argmax(known))
    times = seconds - seconds[first] - np.nan_to_num(zones - zones[first])
    if not best:
        period = DAY_S if np.nanmax(seconds) >= 3600 else 3600
        times[known] += period * np.r_[0, np.cumsum(np.diff(times[known]) < -0.9 * period)]
        return times, None
    times += (best[0] - best[0][first]) * DAY_S
    start = int(np.nanargmin(times))
    certain = best[0][start] == best[-1][start]
    return times, _moment(best[0][start], seconds[start], zones[start]) if certain else None
