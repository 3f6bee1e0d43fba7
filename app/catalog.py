"""Finds bearings and scenarios by name: the built-in ones, the user's own, or a file."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from acquisition.bearing_file import read_bearing
from acquisition.simulation.scenario import Scenario
from analysis.bearing import Bearing
from analysis.errors import InputError
from app.paths import RESOURCES, user_folder


def _files(*folders: Path) -> dict[str, Path]:
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def _find(name: str, known: dict[str, Path], what: str) -> Path:
    for stem, path in known.items():
        if stem.casefold() == name.casefold():
            return path
    if Path(name).is_file():
        return Path(name)
    raise InputError(
        f"There is no {what} or file '{name}'. Give a .toml file or one of: {', '.join(known)}."
    )


def bearing_files() -> dict[str, Path]:
    """The built-in bearings and the user's own, by name."""
    return _files(RESOURCES / "bearings", user_folder("bearings"))


def find_bearing(name: str) -> Bearing:
    """A bearing by its name or its file's path."""
    return read_bearing(_find(name, bearing_files(), "bearing"))


def scenario_files() -> dict[str, Path]:
    """The built-in scenarios, by name."""
    return _files(RESOURCES / "scenarios")


def find_scenario(name: str, changes: Mapping[str, Any] | None = None) -> Scenario:
    """A scenario by its name or its file's path, with `changes` such as {"vibration.snr_db": 0}."""
    path = _find(name, scenario_files(), "scenario")
    data = tomllib.loads(path.read_text("utf-8"))
    for dotted, value in (changes or {}).items():
        *tables, key = dotted.split(".")
        table = data
        for part in tables:
            table = table.setdefault(part, {})
        table[key] = value
    return Scenario(
        name=path.stem,
        bearing=find_bearing(data["bearing"]),
        parts={key: value for key, value in data.items() if isinstance(value, dict)},
        **{key: data[key] for key in ("rpm", "seconds", "seed", "title") if key in data},
    )
