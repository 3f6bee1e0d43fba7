"""Learned models as files: versioned JSON that holds numbers and names, and nothing that runs."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acquisition.text_files import check_version
from acquisition.writing import whole_file
from analysis.errors import InputError

_LARGEST_BYTES = 256_000_000


@dataclass(frozen=True)
class JsonFormat:
    """`name` stands in the file; messages call it a `what`, which `command` makes."""

    name: str
    version: int
    what: str
    command: str

    def check_target(self, path: Path) -> None:
        """Raise unless saving as `path` would replace nothing but an earlier file of this kind."""
        if path.is_dir():
            raise InputError(f"'{path}' is a folder. Name a file for the {self.what}.")
        if path.exists():
            with path.open("rb") as file:
                head = file.read(200)
            if head and self.name.encode() not in head:
                raise InputError(
                    f"'{path}' exists and is not a {self.what}, so it is kept. Choose another name."
                )

    def save(self, path: Path, content: dict[str, Any]) -> None:
        """Write `content`, whole or not at all."""
        self.check_target(path)
        marked = {"format": self.name, "format_version": self.version, **content}
        with whole_file(path) as draft:
            draft.write_text(json.dumps(marked, allow_nan=False), encoding="utf-8")

    def read(self, path: Path) -> dict[str, Any]:
        """The keys of a file of this kind and of a known version; any other raises."""
        try:
            too_large = path.stat().st_size > _LARGEST_BYTES
            content = None if too_large else json.loads(path.read_bytes())
        except OSError as error:
            raise InputError(
                f"The {self.what} '{path}' cannot be read: {error.strerror}. Check the path."
            ) from error
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict) or content.get("format") != self.name:
            raise InputError(
                f"'{path.name}' is not a {self.what}, or it was cut short. "
                f"Choose a file that `{self.command}` wrote."
            )
        source = f"The {self.what} '{path.name}'"
        check_version(content.get("format_version", 1), source=source, newest=self.version)
        return content

    def damaged(self, path: Path, cause: str = "") -> InputError:
        parts = (
            f"The {self.what} '{path.name}' is damaged.",
            cause,
            f"Run `{self.command}` again.",
        )
        return InputError(" ".join(filter(None, parts)))
