"""A trained classifier as a file: JSON that holds numbers and names, and nothing that runs."""

import json
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from acquisition.writing import whole_file
from analysis.errors import InputError
from analysis.itd.features import Description
from analysis.itd.model import Example, Model

FORMAT = "pitchscope-itd-classifier"
VERSION = 1

_LARGEST_BYTES = 256_000_000
_ARRAYS = ("starts_s", "features", "resonances")

Value = TypeVar("Value")


def check_target(path: Path) -> None:
    """Raise unless saving a model as `path` would replace nothing but an earlier model."""
    if path.is_dir():
        raise InputError(f"'{path}' is a folder. Name a file for the model.")
    if path.exists():
        with path.open("rb") as file:
            head = file.read(200)
        if head and FORMAT.encode() not in head:
            raise InputError(f"'{path}' exists and is not a classifier. Choose another name.")


def save_classifier(path: Path, model: Model) -> None:
    """Write `model`, whole or not at all."""
    check_target(path)
    content = {
        "format": FORMAT,
        "format_version": VERSION,
        "rate_hz": float(model.rate_hz),
        "window": model.window,
        "features": model.features,
        "simulated": model.simulated,
        "notes": model.notes,
        "examples": [
            {"label": example.label, "name": example.name}
            | {key: getattr(example.description, key).tolist() for key in _ARRAYS}
            for example in model.examples
        ],
    }
    with whole_file(path) as draft:
        draft.write_text(json.dumps(content, allow_nan=False), encoding="utf-8")


def read_classifier(path: Path) -> Model:
    """The model in `path`. Whatever else the file may hold raises `InputError`."""
    content = _content(path)
    remedy = "Train it again (pitchscope classify train)."
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"'{path.name}' is not a Pitchscope classifier. Choose a model file.")
    version = content.get("format_version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"The classifier '{path.name}' has format version {version}, and this Pitchscope "
            f"reads up to {VERSION}. Update Pitchscope, or train the classifier again."
        )
    try:
        _field(content, "format_version", int)
        return Model(
            _field(content, "rate_hz", float),
            _field(content, "window", int),
            _field(content, "features", str),
            tuple(map(_example, _field(content, "examples", list))),
            _field(content, "simulated", bool),
            tuple(map(str, _field(content, "notes", list))),
        )
    except (TypeError, ValueError, OverflowError) as error:
        cause = error if isinstance(error, InputError) else "It holds something other than numbers."
        raise InputError(f"The classifier '{path.name}' is damaged. {cause} {remedy}") from error


def _content(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > _LARGEST_BYTES
            return None if too_large else json.load(file)
    except OSError as error:
        raise InputError(
            f"The classifier '{path}' cannot be read: {error.strerror or error}. Check the path."
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"'{path.name}' is not a Pitchscope classifier, or it was cut short. "
            "Choose a model file, or train it again (pitchscope classify train)."
        ) from error


def _field(table: Any, key: str, kind: type[Value]) -> Value:
    value = table.get(key) if isinstance(table, dict) else None
    if kind is float and isinstance(value, int):
        value = float(value)
    if not isinstance(value, kind):
        raise InputError(f"Its '{key}' is missing or of the wrong kind.")
    return value


def _example(table: Any) -> Example:
    arrays = (np.array(_field(table, key, list), dtype=np.float64) for key in _ARRAYS)
    return Example(_field(table, "label", str), _field(table, "name", str), Description(*arrays))
