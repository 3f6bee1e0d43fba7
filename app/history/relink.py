"""Finds captures that were moved or renamed, by their size and hash."""

from pathlib import Path

from analysis.errors import InputError
from analysis.progress import Progress, silent
from app.history.store import History, Record
from app.inspection import file_hash


def is_in_place(record: Record) -> bool:
    """A quick check; only the hash can prove that the file is unchanged."""
    try:
        return record.path.stat().st_size == record.size_bytes
    except OSError:
        return False


def relink(history: History, folder: Path, progress: Progress = silent) -> tuple[int, int]:
    """Look below `folder` for every missing capture. Returns how many were found, and missing."""
    if not folder.is_dir():
        raise InputError(f"There is no folder '{folder}'.")
    records = (record for place in history.places() for record in history.records(place))
    missing = [record for record in records if not is_in_place(record)]
    wanted = len(missing)
    for path in folder.rglob("*"):
        if not missing:
            break
        progress(1 - len(missing) / wanted, path.name)
        try:
            size = path.stat().st_size
            if not path.is_file() or all(record.size_bytes != size for record in missing):
                continue
            digest = file_hash(path)
        except OSError:
            continue
        for record in [record for record in missing if record.sha256 == digest]:
            history.move(record.id, path.resolve())
            missing.remove(record)
    return wanted - len(missing), wanted
