"""Finds the signals among named variables, as MAT and NumPy files hold them."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from acquisition.capture import About, Capture, Samples, listed
from acquisition.formats import labels
from acquisition.formats.columns import Column, is_clock, table_capture
from acquisition.formats.description import MARK, described_capture
from acquisition.formats.facts import Facts, read_facts
from acquisition.formats.limits import check_channels, check_structure
from analysis.errors import InputError

FEWEST_SAMPLES = 16
_SETTING_VALUES = 128
_NAME_LISTS = re.compile(r"((channel|column|signal) ?)?(names|labels)|channels|columns")


@dataclass(frozen=True, eq=False)
class Numbers:
    """A vector or a matrix, as one run of samples for each channel."""

    columns: Sequence[Samples]


Value = Numbers | float | str | list[str] | None
"""None stands for a large variable that is no real vector or matrix."""


def matrix(shape: Sequence[int], column: Callable[[int, int], Samples]) -> Numbers | None:
    """An array of `shape`, whose longest axis is time. `column(axis, i)` gives channel i."""
    long = [axis for axis, size in enumerate(shape) if size > 1]
    if len(long) > 2 or not long or 0 in shape:
        return None
    axis = max(long, key=lambda each: shape[each])
    count = int(np.prod(shape, dtype=object)) // shape[axis]
    check_channels(count)
    return Numbers([column(axis, position) for position in range(count)])


def flatten(name: str, item: Any, found: dict[str, Value], depth: int = 0) -> None:
    """Add a loaded variable to `found`, and the fields of a struct as "name.field"."""
    check_structure(depth, len(found))
    array = item if isinstance(item, dict | list) else np.asarray(item)
    if isinstance(array, np.ndarray) and array.dtype.names:
        array = {field: array[field] for field in array.dtype.names}
    elif isinstance(array, np.ndarray) and array.dtype.kind == "O":
        array = list(array.ravel()) if array.ndim else []
    if isinstance(array, dict):
        for key, field in array.items():
            flatten(f"{name}.{key}".lstrip("."), field, found, depth + 1)
    elif isinstance(array, list) and array and all(isinstance(each, str) for each in array):
        found[name] = [str(each) for each in array]
    elif isinstance(array, list):
        for position, element in enumerate(array, 1):
            flatten(f"{name}({position})", element, found, depth + 1)
    elif array.dtype.kind in "US" and 0 < array.size <= 10_000:
        texts = [text.strip() for text in array.ravel().astype(str).tolist()]
        found[name] = texts if len(texts) > 1 else texts[0]
    elif array.dtype.kind in "biuf" and array.size == 1:
        found[name] = float(array.item())
    elif array.dtype.kind in "biuf" and array.size:
        table = array
        found[name] = matrix(
            table.shape,
            lambda axis, i: np.moveaxis(table, axis, 0).reshape(table.shape[axis], -1)[:, i],
        )
    elif array.size >= FEWEST_SAMPLES:
        found[name] = None


def _scope(name: str) -> str:
    return name.rpartition(".")[0]


class _Settings:
    """The small variables, looked up from a signal's struct outwards."""

    def __init__(self, variables: Mapping[str, Value]) -> None:
        self._by_scope: dict[str, dict[str, float | str | list[str]]] = defaultdict(dict)
        scopes_with_signals = {_scope(n) for n, v in variables.items() if _is_long(v)}
        self._signals = {name.casefold() for name, v in variables.items() if _is_long(v)}
        for name, value in variables.items():
            if value is not None and not isinstance(value, Numbers):
                scope = _scope(name)
                # A struct of settings alone, such as "info.fs", speaks for the signals beside it.
                while scope and not any(
                    f"{s}.".startswith(f"{scope}.") for s in scopes_with_signals
                ):
                    scope = _scope(scope)
                self._by_scope[scope][name.removeprefix(f"{scope}.")] = value

    def _pairs(self, scope: str, signal: str, own: bool) -> list[tuple[str, float | str]]:
        """The settings named after `signal` ("vib_fs", "fs_vib") if `own`, else after none."""
        pairs = []
        for key, value in self._by_scope[scope].items():
            parts = key.rpartition(".")[2].casefold().split("_")
            cuts = [("_".join(parts[:i]), "_".join(parts[i:])) for i in range(1, len(parts))]
            owners = {
                f"{scope}.{owner}".lstrip(".").casefold(): rest
                for cut in cuts
                for owner, rest in (cut, cut[::-1])
            }
            key = owners.get(signal.casefold(), "") if own else key
            if key and not isinstance(value, list) and (own or not owners.keys() & self._signals):
                pairs.append((key, value))
        return pairs

    def facts(self, signal: str) -> Facts:
        """What is stated of a signal. The nearest statement wins."""
        scope = _scope(signal)
        found = [read_facts(self._pairs(scope, signal, own)) for own in (True, False)]
        while scope:
            scope = _scope(scope)
            found.append(read_facts(self._pairs(scope, signal, False)))
        nearest = {key: value for each in found[::-1] for key, value in vars(each).items() if value}
        return Facts(**nearest)

    def columns(self, signal: str, numbers: Numbers) -> list[Column]:
        """A variable's columns, under the names and units that are stored beside it."""
        scope, count = _scope(signal), len(numbers.columns)
        names = [signal] if count == 1 else [signal and f"{signal}_{i + 1}" for i in range(count)]
        units = [""] * count
        for key, value in self._by_scope[scope].items():
            word = labels.stem(key)
            if isinstance(value, list) and len(value) == count:
                names = value if _NAME_LISTS.fullmatch(word) else names
                units = value if word in ("unit", "units") else units
            elif word == "name" and value and signal.casefold() == f"{scope}.data".casefold():
                names = [f"{scope}.{value}"] * count
        return [
            Column(name, labels.stated_unit(stated) or unit, samples)
            for (name, unit), stated, samples in zip(
                labels.split_labels(names), units, numbers.columns, strict=True
            )
        ]


def _length(value: Value) -> int:
    return len(value.columns[0]) if isinstance(value, Numbers) else 0


def _is_long(value: Value) -> bool:
    return _length(value) >= FEWEST_SAMPLES


def _no_signal(variables: Mapping[str, Value]) -> InputError:
    held = f" Its variables are {listed(list(variables), 6)}." if any(variables) else ""
    return InputError(
        f"It holds no time signal: nothing in it is a vector or matrix of {FEWEST_SAMPLES} or more "
        f"real numbers in a row.{held} Save the samples as a vector."
    )


def _tables(signals: Mapping[str, Numbers], settings: _Settings) -> list[Capture]:
    """A capture for each set of variables that share a struct, a length and what is stated."""
    longest = max(map(_length, signals.values()))
    groups: dict[tuple[str, int, Facts], list[Column]] = defaultdict(list)
    clocks: dict[int, list[tuple[str, Column]]] = defaultdict(list)
    for name, numbers in signals.items():
        length, facts = _length(numbers), settings.facts(name)
        columns = settings.columns(name, numbers)
        if len(columns) == 1 and len(signals) > 1 and is_clock(columns[0]):
            clocks[length].append((_scope(name), columns[0]))
            continue
        if 10 * length < longest and facts == settings.facts(""):
            facts = replace(facts, rate_hz=None)  # a much shorter vector was sampled more slowly
        if len(columns) > 1 and columns[0].name == f"{name}_1":  # the file names no column
            columns[0] = replace(columns[0], nameless=True)
        groups[_scope(name), length, facts] += columns
    tables = []
    for (scope, length, facts), columns in groups.items():
        near = [clock for where, clock in clocks[length] if where == scope]
        timed = (near or [clock for _, clock in clocks[length]])[:1]
        tables.append(table_capture(timed + columns, facts))
    lone = [clock for each in clocks.values() for _, clock in each]
    return tables or [table_capture(lone[:1], Facts())]


def variables_capture(variables: Mapping[str, Value]) -> Capture:
    """The channels among a file's variables, in the file's order."""
    if isinstance(description := variables.get(MARK), str):
        ours = (v for name, v in sorted(variables.items()) if re.fullmatch(r"ch\d{4}", name))
        rest = {name: value for name, value in variables.items() if name != MARK}
        return described_capture(
            description, [*map(_samples, ours)], lambda: variables_capture(rest)
        )
    longest = max(map(_length, variables.values()), default=0)
    if longest < FEWEST_SAMPLES:
        raise _no_signal(variables)
    # Beside a long signal, a short vector or one with a value for each channel lists settings.
    widest = max(len(value.columns) for value in variables.values() if isinstance(value, Numbers))
    fewest = max(FEWEST_SAMPLES, min(_SETTING_VALUES, longest // 100), min(widest + 1, longest))
    signals = {
        name: value
        for name, value in variables.items()
        if isinstance(value, Numbers) and _length(value) >= fewest
    }
    check_channels(sum(len(numbers.columns) for numbers in signals.values()))
    tables = _tables(signals, _Settings(variables))
    warnings = [warning for table in tables for warning in table.warnings]
    if unusable := [name for name, value in variables.items() if value is None]:
        warnings.append(f"Left out, as they are no real vectors or matrices: {listed(unusable)}.")
    speeds = {table.about.rpm for table in tables}
    about = About(
        rpm=speeds.pop() if len(speeds) == 1 else None, started_at=tables[0].about.started_at
    )
    channels = tuple(channel for table in tables for channel in table.channels)
    return Capture(channels, about, warnings=tuple(dict.fromkeys(warnings)))


def _samples(value: Value) -> Samples:
    return value.columns[0] if isinstance(value, Numbers) else np.array([value], dtype=np.float64)
