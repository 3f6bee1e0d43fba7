"""Turns a table's columns into channels: which is time, which is signal, and at what rate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import groupby

import numpy as np

from acquisition.capture import About, Capture, Channel, ChannelInfo, Kind, Samples
from acquisition.formats import labels
from acquisition.formats.facts import Facts
from acquisition.formats.limits import check_channels
from acquisition.formats.text.stamps import DAY_S
from acquisition.formats.timing import Timing, read_timing
from acquisition.units import convert, quantity_of
from analysis.arrays import Floats
from analysis.errors import InputError

_HEAD = 4096
_USUAL_STEPS_S = np.r_[np.outer([1, 2, 2.5, 4, 5], [1e-3, 0.01, 0.1, 1]).ravel(), 10, 15, 20, 30]


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers under a name and a unit, either of which may be empty.

    `clock` marks seconds that the reader worked out from dates or a header, and `nameless` a name
    that the reader made up.
    """

    name: str
    unit: str
    samples: Samples
    clock: bool = False
    nameless: bool = False

    @property
    def head(self) -> Floats:
        """The finite values among the first few thousand."""
        values = np.asarray(self.samples[:_HEAD], dtype=np.float64)
        return values[np.abs(values) < 1e300]

    @property
    def climbs(self) -> bool:
        """Whether the values climb from start to end. A slow swing does so only at first."""
        if not _rises(self.head):
            return False
        spots = np.linspace(0, len(self.samples) - 1, 50).astype(np.int64)
        values = np.array([self.samples[spot : spot + 1][0] for spot in spots], dtype=np.float64)
        return not (np.diff(values) < 0).any()


@dataclass(frozen=True, eq=False)
class _Clock:
    timing: Timing
    assumed: str = ""  # says which unit was assumed, where the file gives none
    started_at: datetime | None = None


def _rises(values: Floats) -> bool:
    """Whether values climb, but for repeats and the odd glitch."""
    steps = np.diff(values)
    return bool(steps.size and (steps > 0).sum() > 20 * (steps < 0).sum())


def _is_ramp(values: Floats) -> bool:
    """Whether values climb along a straight line, as no measurement does."""
    return values.size >= 8 and _rises(values) and read_timing(values).rate_hz is not None


def _is_index(column: Column) -> bool:
    if (
        column.clock
        or quantity_of(column.unit)
        or not (column.nameless or labels.names_index(column.name))
    ):
        return False
    head = column.head
    steps = np.diff(head)
    counts = steps.size > 1 and np.mean(steps == 1) > 0.5 and column.climbs
    return bool(counts and not (head % 1).any())


def is_clock(column: Column) -> bool:
    """Whether a column is labelled as time, and behaves like it."""
    in_time = quantity_of(column.unit) == "time"
    if labels.names_pulse_times(column.name) or (quantity_of(column.unit) and not in_time):
        return False
    if column.clock:
        return True
    if labels.names_clock(column.name):
        # "T" or "T1" may as well be a temperature or a gauge.
        if in_time or len(labels.stem(column.name).rstrip(" 0123456789")) > 2:
            return True
        return column.climbs and (len(column.name) == 1 or _is_ramp(column.head))
    return in_time and column.climbs


def _climbs_with(head: Floats, others: Sequence[Column]) -> bool:
    """Whether most other columns climb in the same way as `head`, and about as far."""
    alike = _is_ramp if _is_ramp(head) else _rises
    rises = (np.ptp(each.head) / np.ptp(head) for each in others if alike(each.head))
    return 2 * len([rise for rise in rises if 0.5 < rise < 2]) > len(others)


def _leads(columns: Sequence[Column]) -> bool:
    """Whether the first column is a time axis that does not say so."""
    column = columns[0]
    named = labels.kind_from(column.name, "") != Kind.UNKNOWN
    named = named or labels.names_condition(column.name) or labels.names_pulse_times(column.name)
    if not column.climbs or ((named or quantity_of(column.unit)) and not column.nameless):
        return False
    head = column.head
    # A gauge under rising load climbs too, and losing it would renumber all the others.
    if len(columns) > 2 and (
        (head[0] != 0 and read_timing(head).warning) or _climbs_with(head, columns[1:])
    ):
        return False
    unlabelled = column.nameless or labels.stem(column.name) in ("", "x", "x value")
    return _is_ramp(head) or (unlabelled and head.size >= 32 and bool((np.diff(head) > 0).all()))


def _counts_days(column: Column) -> bool:
    """Whether these are a spreadsheet's dates (days since 1899) and not seconds since midnight."""
    head = column.head
    if head.size < 2 or not 30_000 < head[0] < 70_000:
        return False
    step_s = (head[-1] - head[0]) / (head.size - 1) * DAY_S
    usual = np.isclose(step_s, np.r_[_USUAL_STEPS_S, 60, 300, 600, 3600], rtol=2e-3).any()
    return bool(usual) or step_s < 0.1 or labels.stem(column.name).startswith("dat")


def _read_clock(column: Column) -> _Clock:
    what = "The first column" if column.nameless or not column.name else f"Column '{column.name}'"
    first = float(column.head[0]) if column.head.size else 0.0
    if column.unit and quantity_of(column.unit) != "time":
        return _Clock(Timing(None, f"{what} is in '{column.unit}', which is no unit of time."))
    unit_s, assumed, started_at = 1.0, "", None
    if column.unit:
        unit_s = float(convert(1, column.unit, "s"))
    elif _counts_days(column):
        unit_s, started_at = DAY_S, datetime(1899, 12, 30) + timedelta(0, round(first * DAY_S, 3))
    elif fitting := [size for size in (1, 1e-3, 1e-6, 1e-9) if 9e8 < first * size < 4e9]:
        unit_s = fitting[0]
    else:
        assumed = f"{what} states no unit and was read as time in seconds."
    if unit_s <= 1 and 9e8 < first * unit_s < 4e9:  # Unix time
        started_at = datetime.fromtimestamp(first * unit_s, UTC)
    return _Clock(read_timing(column.samples, unit_s), assumed, started_at)


def _agree(clock: _Clock, stated_hz: float | None) -> _Clock:
    """The clock's rate, checked against the one that the file states."""
    rate_hz = clock.timing.rate_hz
    if rate_hz is None or stated_hz is None:
        return clock
    # A stated rate also tells the unit of a time column that gives none.
    scales = (1, 1e3, 1e6, stated_hz) if clock.assumed else (1,)
    if any(abs(rate_hz * scale / stated_hz - 1) < 2e-3 for scale in scales):
        return replace(clock, timing=replace(clock.timing, rate_hz=stated_hz), assumed="")
    warning = f"The file states {stated_hz:g} Hz, but its time column gives {rate_hz:g} Hz."
    return _Clock(Timing(None, warning))


def _best_clock(columns: Sequence[Column], stated_hz: float | None) -> _Clock:
    """Of time columns side by side, such as a date and elapsed seconds, the one to trust."""
    clocks = [_agree(_read_clock(c), stated_hz) for c in sorted(columns, key=lambda c: c.clock)]
    best = min(clocks, key=lambda each: (each.timing.rate_hz is None, bool(each.assumed)))
    return replace(best, started_at=next(filter(None, (c.started_at for c in clocks)), None))


def _channel(column: Column, name: str, timing: Timing) -> Channel:
    kind = labels.kind_from(column.name, column.unit)
    return timing.channel(ChannelInfo(name, column.unit, kind=kind), column.samples)


def _refuse_spectrum(columns: Sequence[Column]) -> None:
    for axis in (each for each in columns if labels.names_spectral_axis(each.name, each.unit)):
        # The shaft's frequency climbs in a run-up too, but not as the first column or from zero.
        climbs = axis.climbs and (axis is columns[0] or axis.head[0] == 0)
        if climbs and not any(map(is_clock, columns)):
            raise InputError(
                f"It holds a spectrum, not a time signal: its axis is '{axis.name or axis.unit}'. "
                "Export the time waveform instead."
            )


def _as_pulse_times(columns: Sequence[Column], facts: Facts) -> Capture | None:
    """A lone column of rising times, or a logic analyser's times with the levels at each."""
    first = next((c for c in columns if labels.names_pulse_times(c.name)), None)
    first = first or next(filter(is_clock, columns), columns[0])
    levels = [column for column in columns if column is not first]
    named = labels.names_pulse_times(first.name)
    head = first.head
    if not first.climbs or quantity_of(first.unit) not in ("", "time"):
        return None
    if not levels and not named and not is_clock(first):
        # A drifting gauge climbs too, but not at nearly every sample.
        plain = labels.kind_from(first.name, "") in (Kind.UNKNOWN, Kind.TACHO)
        if facts.rate_hz or not plain or np.mean(np.diff(head) > 0) < 0.9:
            return None
    if levels and not named:
        logic = all(len(set(level.head.tolist())) <= 2 for level in levels)
        if not (logic and (is_clock(first) or _leads(columns))):
            return None
        if _read_clock(first).timing.rate_hz is not None:
            return None
    columns = [replace(first, name=first.name or "pulse times", unit=first.unit or "s"), *levels]
    names = labels.distinct([column.name for column in columns])
    channels = [
        Channel(ChannelInfo(name, column.unit), column.samples)
        for name, column in zip(names, columns, strict=True)
    ]
    warning = (
        f"'{names[0]}' holds rising times and no sampled signal, so it is read as pulse times."
    )
    return Capture(tuple(channels), About(rpm=facts.rpm), warnings=(warning,))


def _newest_first(columns: Sequence[Column]) -> bool:
    return any(
        (column.clock or labels.names_clock(column.name))
        and isinstance(column.samples, np.ndarray)
        and _is_ramp(column.head[::-1])
        and not (np.diff(column.samples) > 0).any()
        for column in columns
    )


def _clocks_of_signals(
    columns: Sequence[Column], facts: Facts
) -> tuple[list[Column], list[_Clock]]:
    """The signal columns, each with the nearest time to its left, or else the first there is."""
    timed = [is_clock(column) for column in columns]
    if not any(timed) and len(columns) > 1:
        timed[0] = _leads(columns)
    signals, clocks, clock = [], [], None
    for is_time, group in groupby(zip(timed, columns, strict=True), key=lambda pair: pair[0]):
        run = [column for _, column in group]
        if is_time:
            clock = _best_clock(run, facts.rate_hz)
        else:
            signals += run
            clocks += [clock] * len(run)
    first = next(filter(None, [*clocks, clock]), _Clock(Timing(facts.rate_hz)))
    return signals, [each or first for each in clocks]


def table_capture(columns: Sequence[Column], facts: Facts) -> Capture:
    """The channels of a table whose columns are equally long."""
    check_channels(len(columns) // 2)
    warnings = list(facts.warnings)
    if _newest_first(columns):
        columns = [replace(column, samples=column.samples[::-1]) for column in columns]
        warnings.append("The rows run from newest to oldest, and were put in order of time.")
    columns = [column for column in columns if not _is_index(column)] or columns[-1:]
    if len(columns) > 1:
        _refuse_spectrum(columns)
    if pulses := _as_pulse_times(columns, facts):
        return pulses
    signals, clocks = _clocks_of_signals(columns, facts)
    if not signals:
        raise InputError("It holds only times and no signal. Export it again with its channels.")
    names = labels.distinct([column.name for column in signals])
    channels = [
        _channel(replace(column, unit=column.unit or facts.unit), name, clock.timing)
        for column, name, clock in zip(signals, names, clocks, strict=True)
    ]
    warnings += [clock.timing.warning for clock in clocks]
    warnings += [clock.assumed for clock in clocks if clock.timing.rate_hz]
    about = About(rpm=facts.rpm, started_at=clocks[0].started_at or facts.started_at)
    return Capture(tuple(channels), about, warnings=tuple(dict.fromkeys(filter(None, warnings))))
