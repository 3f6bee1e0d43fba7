"""The job that a batch runs for each file, wherever it runs."""

from pathlib import Path
from typing import Any

from acquisition.plain import plain
from analysis.finding import State
from analysis.progress import Cancelled, Progress, silent
from app.analyses.entry import Setup
from app.analyses.running import inspect, overall
from app.inspection import open_as
from app.log import explain

Row = dict[str, Any]
"""Column name to text or number. All but the first few columns come from the analyses."""

UNREADABLE = "unreadable"
_ORDER = (State.FAULT, State.CHECK, State.UNDECIDED, UNREADABLE, State.SOUND)
_SEVERITY = ("spall_mm", "crack_excess", "kurtosis")


def failed_row(name: str, reason: str) -> Row:
    return {"file": name, "state": UNREADABLE, "reason": reason}


def analyse_file(path: Path, name: str, setup: Setup, progress: Progress = silent) -> Row:
    """The row of one file. A file that cannot be used gets a row with the reason."""
    try:
        capture = open_as(path, setup, progress)
    except Cancelled:
        raise
    except Exception as error:
        return failed_row(name, explain(error))
    outcomes = inspect(capture, setup, progress)
    worst = overall(outcome.finding for outcome in outcomes.values())
    row: Row = {
        "file": name,
        "state": worst.state.value,
        "verdict": outcomes["diagnose"].data.get("verdict") if "diagnose" in outcomes else None,
        "reason": worst.sentence,
        "simulated": "yes" if capture.about.simulated else "no",
        "taken_at": capture.about.started_at,
        "warnings": " ".join(capture.warnings),
    }
    for key, outcome in outcomes.items():
        row[key] = outcome.finding.sentence
        for metric in outcome.metrics:
            row[metric.key] = metric.value
            if metric.low is not None:
                row |= {f"{metric.key}_low": metric.low, f"{metric.key}_high": metric.high}
            if metric.unit:
                row[f"{metric.key}_unit"] = metric.unit
    result: Row = plain(row)
    return result


def worst_first(row: Row) -> tuple[Any, ...]:
    """Sort key: by state, then by how large the damage is."""
    return (_ORDER.index(row["state"]), *(-(row.get(key) or 0) for key in _SEVERITY), row["file"])
