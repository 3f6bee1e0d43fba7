"""An angular-speed baseline as a file: JSON that holds numbers, and nothing that runs."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.text_files import check_version, read_typed
from acquisition.writing import whole_file
from analysis.arrays import Floats
from analysis.errors import InputError
from analysis.speed.baseline import Baseline
from analysis.speed.measure import INDICATORS
from analysis.speed.svr import Law, Regression

FORMAT = "pitchscope-speed-baseline"
VERSION = 1


def check_replaceable(path: Path) -> None:
    """Raise if saving a baseline as `path` would replace anything but an earlier baseline."""
    try:
        if path.exists():
            read_baseline(path)
    except InputError as error:
        raise InputError(
            f"'{path}' exists and is not a speed baseline, so it is kept. Choose another name."
        ) from error


def save_baseline(path: Path, baseline: Baseline) -> None:
    """Write `baseline`, whole or not at all."""
    check_replaceable(path)

    def table(fit: Regression) -> dict[str, Any]:
        return {"widths": fit.widths.tolist(), "bias": fit.bias, "weights": fit.weights.tolist()}

    content = {
        "format": FORMAT,
        "format_version": VERSION,
        "simulated": baseline.simulated,
        "bpfo": baseline.bpfo,
        "pulses_per_rev": baseline.pulses_per_rev,
        "fewest_revolutions": baseline.fewest_revolutions,
        "rpm": baseline.conditions[:, 0].tolist(),
        "wander": baseline.conditions[:, 1].tolist(),
        "indicators": {
            name: {
                "floor_rad_s": baseline.floors_rad_s[name],
                "least_spread_rad_s": law.least_spread,
                "mean": table(law.mean),
                "spread": table(law.spread),
            }
            for name, law in baseline.laws.items()
        },
    }
    with whole_file(path) as draft:
        draft.write_text(json.dumps(content, allow_nan=False), encoding="utf-8")


def read_baseline(path: Path) -> Baseline:
    """The baseline in `path`. Whatever else the file may hold raises `InputError`."""
    text = read_typed(path, what="speed baseline")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(
            f"'{path.name}' is not a speed baseline, or it was cut short. Choose a file that "
            "`pitchscope learn` wrote."
        )
    source = f"The speed baseline '{path.name}'"
    check_version(content.get("format_version", VERSION), source=source, newest=VERSION)
    try:
        return _baseline(content)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{source} is damaged. Learn it again (pitchscope learn).") from error


def _numbers(values: Any, shape: tuple[int, ...] = (), *, above: float = -np.inf) -> Floats:
    numbers = np.array(values, dtype=np.float64)
    if numbers.shape != shape or not (
        numbers.size and np.all((numbers > above) & (numbers < 1e99))
    ):
        raise ValueError("not the numbers expected")
    return numbers


def _baseline(content: dict[str, Any]) -> Baseline:
    records, tables = (len(content["rpm"]),), content["indicators"]
    if not tables or not set(tables) <= set(INDICATORS):
        raise ValueError("not the indicators expected")

    def size(table: dict[str, Any], key: str) -> float:
        return float(_numbers(table[key], above=0))

    def fit(table: dict[str, Any]) -> Regression:
        widths, bias = _numbers(table["widths"], (2,), above=0), float(_numbers(table["bias"]))
        return Regression(widths, _numbers(table["weights"], records), bias)

    return Baseline(
        bpfo=size(content, "bpfo"),
        pulses_per_rev=int(size(content, "pulses_per_rev")),
        fewest_revolutions=size(content, "fewest_revolutions"),
        conditions=np.column_stack(
            [_numbers(content["rpm"], records, above=0), _numbers(content["wander"], records)]
        ),
        laws={
            name: Law(fit(table["mean"]), fit(table["spread"]), size(table, "least_spread_rad_s"))
            for name, table in tables.items()
        },
        floors_rad_s={name: size(table, "floor_rad_s") for name, table in tables.items()},
        simulated=bool(content["simulated"]),
    )
