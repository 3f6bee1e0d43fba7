"""Analyses many captures and keeps them as the inspections of one bearing."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from analysis.errors import InputError
from analysis.progress import Progress, share, silent
from app.analyses.entry import Setup
from app.batch.folder import captures_below
from app.history.store import History, Place
from app.inspection import make_inspection, open_as


def import_captures(
    history: History,
    place: Place,
    paths: Sequence[Path],
    setup: Setup,
    *,
    taken_at: datetime | None = None,
    note: str = "",
    progress: Progress = silent,
) -> tuple[int, list[str]]:
    """Keep files, and the captures below folders. Returns how many were kept, and the warnings."""
    kept, undated, warnings = 0, 0, []

    def unlisted(folder: Path, reason: str) -> None:
        warnings.append(f"Nothing in {folder.name} was kept. {reason}")

    files: list[Path] = []
    for path in paths:
        files += captures_below(path, unlisted=unlisted) if path.is_dir() else [path]
    for i, file in enumerate(files):
        part = share(progress, i / len(files), (i + 1) / len(files))
        part(0.0, file.name)
        try:
            inspection = make_inspection(open_as(file, setup), setup, part)
            inspection.require_a_result()
        except InputError as error:
            warnings.append(f"{file.name} was not kept: {error}")
            continue
        history.add(place, inspection, taken_at=taken_at, note=note)
        kept += 1
        undated += taken_at is None and inspection.capture.about.started_at is None
    if not kept:
        raise InputError(warnings[0] if warnings else "There are no captures to keep there.")
    if undated:
        warnings.append(
            f"{undated} of the captures carry no time, so the date of the file stands in. "
            "Copying a file can change that date."
        )
    return kept, warnings
