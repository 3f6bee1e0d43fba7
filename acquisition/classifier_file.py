"""A trained classifier as a file."""

from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from acquisition.json_files import JsonFormat
from analysis.errors import InputError
from analysis.itd.features import Description
from analysis.itd.model import Example, Model

CLASSIFIER = JsonFormat("pitchscope-itd-classifier", 1, "classifier", "pitchscope classify train")

_ARRAYS = ("starts_s", "features", "resonances")

Value = TypeVar("Value")


def save_classifier(path: Path, model: Model) -> None:
    """Write `model`, whole or not at all."""
    content = {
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
    CLASSIFIER.save(path, content)


def read_classifier(path: Path) -> Model:
    """The model in `path`. Whatever else the file may hold raises `InputError`."""
    content = CLASSIFIER.read(path)
    try:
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
        raise CLASSIFIER.damaged(path, str(cause)) from error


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
