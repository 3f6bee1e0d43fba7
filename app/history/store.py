"""Keeps inspections in the history, and reads them back."""

import json
import math
import sqlite3
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.plain import plain, to_json
from analysis.curve import Curve
from analysis.errors import InputError
from analysis.finding import Finding, State
from app import __version__
from app.analyses.entry import Metric, Outcome, Setup
from app.analyses.running import overall
from app.history.database import transaction
from app.inspection import Inspection
from app.paths import user_folder
from app.settings import setup_from_data, setup_to_data

_PLACE = """(SELECT id FROM place
    WHERE (fold(site), fold(turbine), fold(position)) = (fold(?), fold(?), fold(?)))"""
_STORED = "<f4"


@dataclass(frozen=True)
class Place:
    """Which bearing: `position` is such as "Blade A pitch". Letter case does not part two."""

    site: str
    turbine: str
    position: str

    def __post_init__(self) -> None:
        for name, text in vars(self).items():
            if not text.strip():
                raise InputError(f"Name the {name}, so that the bearing can be found again.")
            object.__setattr__(self, name, text.strip())

    def __str__(self) -> str:
        return " / ".join(astuple(self))


@dataclass(frozen=True)
class Record:
    """An inspection as the history keeps it. `findings` and `data` are keyed by analysis."""

    id: int
    taken_at: datetime
    path: Path
    size_bytes: int
    sha256: str
    simulated: bool
    version: str
    setup: Setup
    note: str
    findings: Mapping[str, Finding]
    data: Mapping[str, Mapping[str, Any]]
    metrics: tuple[Metric, ...]

    @property
    def finding(self) -> Finding:
        return overall(self.findings.values())


class History:
    """Each method is one transaction, and may be called from any thread."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or user_folder() / "history.sqlite"

    def add(
        self,
        place: Place,
        inspection: Inspection,
        *,
        taken_at: datetime | None = None,
        note: str = "",
    ) -> int:
        """Keep `inspection`, and return its id. Keeping the very same again changes nothing."""
        values = {
            "taken_at": (taken_at or inspection.taken_at).astimezone().isoformat(),
            "path": str(inspection.path),
            "size_bytes": inspection.path.stat().st_size,
            "sha256": inspection.sha256,
            "simulated": inspection.capture.about.simulated,
            "version": __version__,
            "setup": to_json(setup_to_data(inspection.setup)),
            "note": note,
        }
        with transaction(self.path) as db:
            (known,) = db.execute(f"SELECT {_PLACE}", astuple(place)).fetchone()
            new = "INSERT INTO place VALUES (NULL, ?, ?, ?)"
            values["place"] = known or db.execute(new, astuple(place)).lastrowid
            if (twin := _twin(db, values, inspection)) is not None:
                return twin
            names = list(values)
            number = db.execute(
                f"INSERT INTO inspection ({', '.join(names)}) VALUES (:{', :'.join(names)})", values
            ).lastrowid
            assert number is not None
            for key, outcome in inspection.outcomes.items():
                _add_outcome(db, number, key, outcome)
        return number

    def places(self, sha256: str | None = None) -> list[Place]:
        """The places with an inspection; given `sha256`, those with one of that file."""
        if not self.path.exists():
            return []
        with transaction(self.path) as db:
            rows = db.execute(
                """SELECT site, turbine, position FROM place WHERE id IN
                (SELECT place FROM inspection WHERE sha256 = coalesce(?, sha256))
                ORDER BY 1, 2, 3""",
                (sha256,),
            )
            return [Place(*row) for row in rows]

    def records(self, place: Place) -> list[Record]:
        """The inspections of `place`, oldest first."""
        ours = f"inspection IN (SELECT id FROM inspection WHERE place = {_PLACE}) ORDER BY rowid"
        parts: dict[tuple[str, int], list[sqlite3.Row]] = defaultdict(list)
        with transaction(self.path) as db:
            for table in ("finding", "metric"):
                for row in db.execute(f"SELECT * FROM {table} WHERE {ours}", astuple(place)):
                    parts[table, row["inspection"]].append(row)
            rows = db.execute(f"SELECT * FROM inspection WHERE place = {_PLACE}", astuple(place))
            records = [
                _record(r, parts["finding", r["id"]], parts["metric", r["id"]]) for r in rows
            ]
        return sorted(records, key=lambda record: (record.taken_at, record.id))

    def curves(self, record_id: int) -> list[Curve]:
        with transaction(self.path) as db:
            rows = db.execute("SELECT * FROM curve WHERE inspection = ?", (record_id,)).fetchall()
        return [
            Curve(*row[1:4], *(np.frombuffer(row[axis], _STORED).astype(float) for axis in "xy"))
            for row in rows
        ]

    def limits(self, place: Place) -> dict[tuple[str, str], float]:
        """The user's limits, by a metric's key and unit."""
        with transaction(self.path) as db:
            rows = db.execute(f"SELECT * FROM user_limit WHERE place = {_PLACE}", astuple(place))
            return {(row["key"], row["unit"]): row["value"] for row in rows}

    def set_limit(self, place: Place, key: str, unit: str, value: float | None) -> None:
        """Set a limit; None removes it."""
        which = (*astuple(place), key, unit)
        with transaction(self.path) as db:
            db.execute(
                f"DELETE FROM user_limit WHERE place = {_PLACE} AND key = ? AND unit = ?", which
            )
            if value is not None:
                db.execute(f"INSERT INTO user_limit VALUES ({_PLACE}, ?, ?, ?)", (*which, value))

    def remove(self, *record_ids: int) -> None:
        """Forget inspections. Their captures stay where they are."""
        with transaction(self.path) as db:
            db.executemany("DELETE FROM inspection WHERE id = ?", zip(record_ids))

    def move(self, record_id: int, path: Path) -> None:
        """Note where an inspection's capture is now."""
        with transaction(self.path) as db:
            db.execute("UPDATE inspection SET path = ? WHERE id = ?", (str(path), record_id))


def _twin(db: sqlite3.Connection, values: dict[str, Any], inspection: Inspection) -> int | None:
    same = " AND ".join(f"{name} = :{name}" for name in values)
    sentences = {outcome.finding.sentence for outcome in inspection.outcomes.values()}
    for (number,) in db.execute(f"SELECT id FROM inspection WHERE {same}", values).fetchall():
        rows = db.execute("SELECT sentence FROM finding WHERE inspection = ?", (number,))
        if {sentence for (sentence,) in rows} == sentences:
            return int(number)
    return None


def _add_outcome(db: sqlite3.Connection, number: int, key: str, outcome: Outcome) -> None:
    finding = outcome.finding
    db.execute(
        "INSERT INTO finding VALUES (?, ?, ?, ?, ?, ?)",
        (
            number,
            key,
            finding.state.value,
            finding.sentence,
            to_json(finding.evidence),
            to_json(outcome.data),
        ),
    )
    db.executemany(
        "INSERT INTO metric VALUES (?, ?, ?, ?, ?, ?, ?)",
        [(number, *plain(astuple(m))) for m in outcome.metrics if math.isfinite(m.value)],
    )
    db.executemany(
        "INSERT INTO curve VALUES (?, ?, ?, ?, ?, ?)",
        [
            (
                number,
                c.title,
                c.x_label,
                c.y_label,
                *(np.asarray(a, _STORED).tobytes() for a in (c.x, c.y)),
            )
            for c in outcome.curves
        ],
    )


def _record(row: sqlite3.Row, findings: list[sqlite3.Row], metrics: list[sqlite3.Row]) -> Record:
    return Record(
        id=row["id"],
        taken_at=datetime.fromisoformat(row["taken_at"]),
        path=Path(row["path"]),
        size_bytes=row["size_bytes"],
        sha256=row["sha256"],
        simulated=bool(row["simulated"]),
        version=row["version"],
        setup=setup_from_data(json.loads(row["setup"])),
        note=row["note"],
        findings={
            each["analysis"]: Finding(
                State(each["state"]), each["sentence"], tuple(json.loads(each["evidence"]))
            )
            for each in findings
        },
        data={each["analysis"]: json.loads(each["data"]) for each in findings},
        metrics=tuple(Metric(*each[1:]) for each in metrics),
    )
