"""Lists the captures below a folder."""

import os
import stat
from collections.abc import Callable
from pathlib import Path

from acquisition.formats import looks_like_capture
from analysis.errors import InputError
from app.batch.sheet import is_sheet


def captures_below(
    folder: Path, *, unlisted: Callable[[Path, str], object] = lambda folder, reason: None
) -> list[Path]:
    """In order of path. Hidden files and folders, and earlier batch tables, are passed over.

    `unlisted` is told of each folder that cannot be looked into, and why.
    """
    if not folder.is_dir():
        raise InputError(f"There is no folder '{folder}'. Give the folder that holds the captures.")

    def refused(error: OSError) -> None:
        reason = f"The folder cannot be listed: {error.strerror}. Check that you may read it."
        unlisted(Path(error.filename), reason)

    files: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=refused):
        folders[:] = [name for name in folders if not _is_hidden(Path(parent, name))]
        files += (Path(parent, name) for name in names if not _is_hidden(Path(parent, name)))
    return sorted(path for path in files if looks_like_capture(path) and not is_sheet(path))


def _is_hidden(path: Path) -> bool:
    """By its dot, or by Windows's mark, as on the recycle bin at the top of each drive."""
    try:
        marks = getattr(path.lstat(), "st_file_attributes", 0)
    except OSError:
        marks = 0
    return path.name.startswith(".") or bool(marks & stat.FILE_ATTRIBUTE_HIDDEN)
