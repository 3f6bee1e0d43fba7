"""The rows finished so far, kept beside the table so that an interrupted batch resumes."""

import json
from pathlib import Path

from acquisition.plain import to_json
from app import __version__
from app.analyses.entry import Setup
from app.analyses.running import automatic_options
from app.batch.row import Row
from app.settings import setup_to_data

FORMAT_VERSION = 1


class Journal:
    """One JSON line a row. A row counts only for the same file, settings and program version."""

    def __init__(self, output: Path, setup: Setup) -> None:
        self.path = output.with_name(f"{output.name}.unfinished")
        given = (setup.value(option) for option in automatic_options() if option.kind == "file")
        inputs = [_stamp(Path(file)) for file in given if file]  # such as a baseline
        self._run = to_json([FORMAT_VERSION, __version__, setup_to_data(setup), inputs])
        self._stamps: dict[Path, str] = {}
        self._rows: dict[str, Row] = {}
        lines = self.path.read_bytes().splitlines() if self.path.exists() else []
        for line in lines:
            try:
                entry = json.loads(line)
                if entry["run"] == self._run:
                    self._rows[entry["stamp"]] = entry["row"]
            except (ValueError, KeyError, TypeError):
                continue  # a line torn by the interruption
        self.path.touch()  # an unwritable place shows now, not after hours of work

    def recall(self, file: Path) -> Row | None:
        """Its earlier row. Call this before the analysis: a file may grow while it is read."""
        self._stamps[file] = _stamp(file)
        return self._rows.get(self._stamps[file])

    def add(self, file: Path, row: Row) -> None:
        stamp = self._stamps.get(file) or _stamp(file)
        with self.path.open("a", encoding="utf-8") as journal:
            journal.write("\n" + to_json({"run": self._run, "stamp": stamp, "row": row}))

    def finish(self) -> None:
        self.path.unlink(missing_ok=True)


def _stamp(file: Path) -> str:
    try:
        status = file.stat()
    except OSError:
        return str(file)
    return f"{file}|{status.st_size}|{status.st_mtime_ns}"
