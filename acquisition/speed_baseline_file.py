"""An angular-speed baseline as a file."""

from pathlib import Path
from typing import Any

import numpy as np

from acquisition.json_files import JsonFormat
from analysis.arrays import Floats
from analysis.speed.baseline import Baseline
from analysis.speed.measure import INDICATORS
from analysis.speed.svr import Law, Regression

SPEED_BASELINE = JsonFormat("pitchscope-speed-baseline", 1, "speed baseline", "pitchscope learn")


def save_baseline(path: Path, baseline: Baseline) -> None:
    """Write `baseline`, whole or not at all."""

    def table(fit: Regression) -> dict[str, Any]:
        return {"widths": fit.widths.tolist(), "bias": fit.bias, "weights": fit.weights.tolist()}

    content = {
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
    SPEED_BASELINE.save(path, content)


def read_baseline(path: Path) -> Baseline:
    """The baseline in `path`. Whatever else the file may hold raises `InputError`."""
    content = SPEED_BASELINE.read(path)
    try:
        return _baseline(content)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise SPEED_BASELINE.damaged(path) from error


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
