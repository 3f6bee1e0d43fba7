"""Finds bearings and scenarios by name: the built-in ones, the user's own, or a file."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from acquisition.bearing_file import read_bearing, write_bearing
from acquisition.simulation.scenario import Scenario, scenario_from
from acquisition.text_files import read_toml
from analysis.bearing import Bearing
from analysis.errors import InputError
from app.paths import RESOURCES, user_folder

__all__ = ["find_bearing", "find_scenario"]

SCENARIO_VERSION = 1
# Besides these signs, Windows keeps the names of its devices; their first letter is escaped.
_NOT_IN_FILE_NAMES = re.compile(
    r'[<>:"/\\|?*%.\x00-\x1f]|^(?=(con|prn|aux|nul|com\d|lpt\d) *$).', re.IGNORECASE
)


def toml_files(*folders: Path) -> dict[str, Path]:
    return {
        unquote(path.stem): path for folder in folders for path in sorted(folder.glob("*.toml"))
    }


def _named(name: str, known: Mapping[str, Path]) -> Path | None:
    return next((path for key, path in known.items() if key.casefold() == name.casefold()), None)


def find_file(name: str, known: Mapping[str, Path], what: str) -> Path:
    """The file that `known` lists under `name`, or else the file at that path."""
    if path := _named(name, known):
        return path
    if Path(name).is_file():
        return Path(name)
    raise InputError(
        f"There is no {what} or file '{name}'. Give a .toml file or one of: {', '.join(known)}."
    )


def bearing_files() -> dict[str, Path]:
    """The built-in bearings and the user's own, by name."""
    return toml_files(RESOURCES / "bearings", user_folder("bearings"))


def find_bearing(name: str) -> Bearing:
    """A bearing by its name or its file's path."""
    return read_bearing(find_file(name, bearing_files(), "bearing"))


def save_bearing(bearing: Bearing, may_replace: Callable[[str], bool]) -> bool:
    """Add `bearing` to the user's own; False if `may_replace` keeps an older one of its name."""
    if _named(bearing.name, toml_files(RESOURCES / "bearings")):
        raise InputError(f"'{bearing.name}' is a built-in bearing. Give yours another name.")
    existing = _named(bearing.name, bearing_files())
    if existing and not may_replace(f"You have a bearing named '{bearing.name}'. Replace it?"):
        return False
    stem = _NOT_IN_FILE_NAMES.sub(lambda bad: f"%{ord(bad[0]):02X}", bearing.name)
    write_bearing(existing or user_folder("bearings") / f"{stem}.toml", bearing)
    return True


def scenario_files() -> dict[str, Path]:
    """The built-in scenarios by name, with the default one first."""
    files = toml_files(RESOURCES / "scenarios")
    return {"demo": files["demo"]} | files


def _read_scenario(path: Path) -> dict[str, Any]:
    return read_toml(path, what="scenario", newest_version=SCENARIO_VERSION)


def scenario_titles() -> dict[str, str]:
    return {name: _read_scenario(path)["title"] for name, path in scenario_files().items()}


def find_scenario(name: str, changes: Mapping[str, Any] | None = None) -> Scenario:
    """A scenario by its name or its file's path, with `changes` such as {"vibration.snr_db": 0}."""
    path = find_file(name, scenario_files(), "scenario")
    data = _read_scenario(path)
    for dotted, value in (changes or {}).items():
        *tables, key = dotted.split(".")
        table = data
        for part in tables:
            table = table.setdefault(part, {})
            if not isinstance(table, dict):
                raise InputError(f"'{part}' is a single setting, so there is no '{dotted}'.")
        table[key] = value
    if "bearing" not in data:
        raise InputError(f"Scenario '{path.stem}' names no bearing. Add: bearing = \"pitch-1m\"")
    return scenario_from(path.stem, find_bearing(str(data.pop("bearing"))), data)
