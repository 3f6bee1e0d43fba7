"""Writes a file whole or not at all."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from analysis.errors import InputError


@contextmanager
def whole_file(path: Path, *, replace: bool = True) -> Iterator[Path]:
    """Yields a draft's path, which becomes `path` only if the block succeeds.

    Unless `replace`, a file that is already there is left alone and reported.
    """
    draft = path.parent / f".{uuid.uuid4().hex[:12]}.part"
    try:
        if not replace and path.exists():
            raise FileExistsError
        yield draft
        if not replace:
            path.touch(exist_ok=False)  # it may have appeared meanwhile
        draft.replace(path)
    except FileExistsError as error:
        raise InputError(f"'{path}' already exists and is kept. Choose another name.") from error
    except OSError as error:
        raise InputError(
            f"'{path}' cannot be written: {error.strerror or error}. "
            "Close it in other programs, or choose another name or folder."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
