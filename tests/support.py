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
