"""Text as people and programs save it: any encoding, and TOML with clear errors."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from analysis.errors import InputError


def read_toml(path: Path, *, what: str, newest_version: int) -> dict[str, Any]:
    """The tables and keys of a TOML file, without its `format_version`, which is checked."""
    try:
        raw = path.read_bytes()
        utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        data = tomllib.loads(raw.decode("utf-16" if utf16 else "utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"The {what} '{path.name}' cannot be read: {error}") from error
    if data.pop("format_version", 1) > newest_version:
        raise InputError(f"The {what} '{path.name}' is from a newer Pitchscope. Please update.")
    return data
