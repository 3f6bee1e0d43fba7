"""Lists the captures below a folder."""

from pathlib import Path

from acquisition.formats import looks_like_capture
from analysis.errors import InputError
from app.batch.sheet import is_sheet


def captures_below(folder: Path) -> list[Path]:
    """In order of path. Hidden files and folders, and earlier batch tables, are passed over."""
    if not folder.is_dir():
        raise InputError(f"There is no folder '{folder}'. Give the folder that holds the captures.")
    return sorted(
        path
        for path in folder.rglob("*")
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and path.is_file()
        and looks_like_capture(path)
        and not is_sheet(path)
    )
