"""Writes a file whole or not at all."""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from analysis.errors import InputError

_WAITS_S = (0.05, 0.1, 0.2, 0.4)


@contextmanager
def whole_file(path: Path, *, replace: bool = True) -> Iterator[Path]:
    """Yields a draft's path, which becomes `path` only if the block succeeds.

    Unless `replace`, a file that is already there is left alone and reported.
    """
    draft = path.parent / f".{uuid.uuid4().hex[:12]}.part"
    leftovers = [draft]
    try:
        if not replace and path.exists():
            raise FileExistsError
        yield draft
        with draft.open("ab") as file:
            os.fsync(file.fileno())  # or a power cut may leave the new name on an empty file
        if not replace:
            path.touch(exist_ok=False)  # it may have appeared meanwhile
            leftovers.append(path)
        _rename(draft, path)
        leftovers.clear()
    except FileExistsError as error:
        raise InputError(f"'{path}' already exists and is kept. Choose another name.") from error
    except OSError as error:
        raise InputError(
            f"'{path}' cannot be written: {error.strerror or error}. "
            "Close it in other programs, or choose another name or folder."
        ) from error
    finally:
        for leftover in leftovers:
            with suppress(OSError):
                leftover.unlink()


def _rename(draft: Path, path: Path) -> None:
    """Windows refuses while a virus scanner or the indexer looks at either file, so try again."""
    for wait_s in _WAITS_S:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(wait_s)
    draft.replace(path)
