"""A batch's rows as a CSV table."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from acquisition.formats.export import write_csv

_FIRST = ("file", "state", "verdict", "reason", "simulated", "taken_at", "warnings")


def write_sheet(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Measures with an interval come first, and each analysis's own long sentence last."""
    found = dict.fromkeys(name for row in rows for name in row if name not in _FIRST)

    def place(name: str) -> tuple[bool, bool]:
        measure = name.removesuffix("_unit").removesuffix("_low").removesuffix("_high")
        return any(isinstance(row.get(measure), str) for row in rows), f"{measure}_low" not in found

    header = [*_FIRST, *sorted(found, key=place)]
    cells = ([row.get(name) for name in header] for row in rows)
    write_csv(path, header, cells)


def is_sheet(path: Path) -> bool:
    """Whether `path` is a table that a batch wrote."""
    try:
        with path.open("rb") as file:
            return ",".join(_FIRST[:4]).encode() in file.read(40)
    except OSError:
        return False
