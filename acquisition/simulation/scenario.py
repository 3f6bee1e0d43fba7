"""A scenario: the bearing, its speed, and the settings of each simulated sensor group."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Protocol, TypeVar

from acquisition.source import Stream
from analysis.arrays import Floats
from analysis.bearing import Bearing
from analysis.checks import positive
from analysis.errors import InputError

Settings = TypeVar("Settings")


@dataclass(frozen=True)
class Scenario:
    """`parts` maps a simulator's name (see `rig.SIMULATORS`) to its settings."""

    name: str
    bearing: Bearing
    rpm: float
    seconds: float = 30.0
    seed: int = 0
    title: str = ""
    parts: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        positive(self.rpm, "The scenario's speed")
        positive(self.seconds, "The scenario's length")
        if self.seed < 0:
            raise InputError(f"The seed must be 0 or more, not {self.seed}.")


def scenario_from(name: str, bearing: Bearing, data: Mapping[str, Any]) -> Scenario:
    """A scenario from the rest of its file's keys."""
    kinds: dict[str, Any] = {"rpm": int | float, "seconds": int | float, "seed": int, "title": str}
    parts = {key: value for key, value in data.items() if isinstance(value, dict)}
    values = {key: value for key, value in data.items() if key not in parts}
    for key, value in values.items():
        if key not in kinds:
            raise InputError(
                f"A scenario has no setting '{key}'. It has bearing, {', '.join(kinds)}, and "
                f"those of its tables, written like vibration.snr_db."
            )
        if not isinstance(value, kinds[key]):
            raise InputError(f"The scenario's {key} cannot be {value!r}.")
    if "rpm" not in values:
        raise InputError(f"Scenario '{name}' gives no speed. Add a line such as: rpm = 4.1")
    return Scenario(name, bearing, parts=parts, **values)


class Generator(Protocol):
    """One simulated stream. Its samples do not depend on how they are cut into blocks."""

    @property
    def stream(self) -> Stream: ...

    @property
    def truth(self) -> Mapping[str, Any]:
        """What was simulated, as plain JSON data."""

    def advance(self, until_s: float) -> Floats:
        """The samples, shaped (channels, samples), from the last call up to `until_s`."""


def settings_from(kind: type[Settings], values: Mapping[str, Any], part: str) -> Settings:
    """The dataclass `kind` filled from a scenario's table, with a clear word on a bad key."""
    known = {item.name: item.default for item in fields(kind)}  # type: ignore[arg-type]
    for key, value in values.items():
        if key not in known:
            raise InputError(f"[{part}] has no setting '{key}'. It has: {', '.join(known)}.")
        if isinstance(known[key], int | float) and not isinstance(value, int | float):
            raise InputError(f"[{part}] {key} must be a number, not {value!r}.")
    return kind(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})
