"""Finds a live source by name: the simulator, a rig preset, or a rig file."""

from pathlib import Path

from acquisition.live import SimulatedSource
from acquisition.ni import NiSource
from acquisition.rig import Rig, read_rig
from acquisition.source import Source
from app.catalog import find_bearing, find_file, find_scenario, toml_files
from app.paths import RESOURCES, user_folder

SIMULATOR, DEFAULT_SCENARIO = "sim", "demo"


def rig_files() -> dict[str, Path]:
    """The presets and the user's own rigs, by name. The user's win."""
    return toml_files(RESOURCES / "rigs", user_folder("rigs"))


def own_rig_path(name: str) -> Path:
    """Where the user's rig of this name is kept."""
    return user_folder("rigs") / f"{name}.toml"


def find_rig_file(name: str) -> Path:
    """A rig's file, by the rig's name or the file's path."""
    return find_file(name, rig_files(), "rig")


def load_rig(path: Path) -> Rig:
    """Read a rig file, whose bearing may be any that the catalog knows."""
    return read_rig(path, find_bearing=find_bearing)


def find_source(spec: str) -> Source:
    """An unopened source for "sim", "sim:SCENARIO", a rig's name, or a rig file."""
    kind, _, scenario = spec.partition(":")
    if kind.casefold() == SIMULATOR:
        return SimulatedSource(find_scenario(scenario or DEFAULT_SCENARIO))
    return NiSource(load_rig(find_rig_file(spec)))
