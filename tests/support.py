"""Helpers that tests and benchmarks share."""

import csv
import json
import os
from pathlib import Path

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("PITCHSCOPE_DATA") or ROOT.parent / "shared" / "data")


def truth_rows():
    """The rows of the real recordings' truth table; none where the recordings are absent."""
    table = DATA / "truth.csv"
    return list(csv.DictReader(table.read_text().splitlines())) if table.exists() else []


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def simulated(scenario="outer", **changes):
    """A scenario's capture. Write the setting vibration.snr_db as vibration__snr_db."""
    from acquisition.simulation.rig import simulate
    from app.catalog import find_scenario

    return simulate(find_scenario(scenario, {k.replace("__", "."): v for k, v in changes.items()}))


def saved(path, scenario="outer", **changes):
    """Writes `simulated(...)` to `path`, and returns the path."""
    from acquisition.formats.export import save_as

    path.parent.mkdir(parents=True, exist_ok=True)
    save_as(path, simulated(scenario, **changes))
    return path
