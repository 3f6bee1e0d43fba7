"""Writes a file whole or not at all."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from analysis.errors import InputError


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yields a draft's path, which replaces `path` only if the block succeeds."""
    draft = path.parent / f".{uuid.uuid4().hex[:12]}.part"
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"'{path}' cannot be written: {error.strerror or error}. "
            "Close it in other programs, or choose another name or folder."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
