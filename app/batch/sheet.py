"""A batch's rows as a CSV table."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from acquisition.formats.export import write_csv

_FIRST = ("file", "state", "verdict", "reason", "simulated", "taken_at", "warnings")


def write_sheet(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Numbers come before each analysis's own sentence, which is long."""
    found = dict.fromkeys(name for row in rows for name in row if name not in _FIRST)

    def is_sentence(name: str) -> bool:
        return not name.endswith("_unit") and any(isinstance(row.get(name), str) for row in rows)

    header = [*_FIRST, *sorted(found, key=is_sentence)]
    cells = ([("" if row.get(name) is None else row[name]) for name in header] for row in rows)
    write_csv(path, header, cells)


def is_sheet(path: Path) -> bool:
    """Whether `path` is a table that a batch wrote."""
    try:
        with path.open("rb") as file:
            return ",".join(_FIRST[:4]).encode() in file.read(40)
    except OSError:
        return False
