"""The history's schema, its migrations, and the transaction that every use runs in."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from analysis.errors import InputError

_APPLICATION_ID = 0x50697463  # "Pitc"

# MIGRATIONS[n] takes version n to n + 1. Once released, an entry never changes.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        f"PRAGMA application_id = {_APPLICATION_ID}",
        """CREATE TABLE place (
            id INTEGER PRIMARY KEY,
            site TEXT NOT NULL COLLATE NOCASE,
            turbine TEXT NOT NULL COLLATE NOCASE,
            position TEXT NOT NULL COLLATE NOCASE,
            UNIQUE (site, turbine, position))""",
        """CREATE TABLE inspection (
            id INTEGER PRIMARY KEY,
            place INTEGER NOT NULL REFERENCES place ON DELETE CASCADE,
            taken_at TEXT NOT NULL,
            path TEXT NOT NULL,
            size_bytes INTEGER NOT NULL,
            sha256 TEXT NOT NULL,
            simulated INTEGER NOT NULL,
            version TEXT NOT NULL,
            setup TEXT NOT NULL,
            note TEXT NOT NULL)""",
        """CREATE TABLE finding (
            inspection INTEGER NOT NULL REFERENCES inspection ON DELETE CASCADE,
            analysis TEXT NOT NULL,
            state TEXT NOT NULL,
            sentence TEXT NOT NULL,
            evidence TEXT NOT NULL,
            data TEXT NOT NULL)""",
        """CREATE TABLE metric (
            inspection INTEGER NOT NULL REFERENCES inspection ON DELETE CASCADE,
            key TEXT NOT NULL,
            label TEXT NOT NULL,
            unit TEXT NOT NULL,
            value REAL NOT NULL,
            low REAL,
            high REAL)""",
        """CREATE TABLE curve (
            inspection INTEGER NOT NULL REFERENCES inspection ON DELETE CASCADE,
            title TEXT NOT NULL,
            x_label TEXT NOT NULL,
            y_label TEXT NOT NULL,
            x BLOB NOT NULL,
            y BLOB NOT NULL)""",
        """CREATE TABLE user_limit (
            place INTEGER NOT NULL REFERENCES place ON DELETE CASCADE,
            key TEXT NOT NULL,
            unit TEXT NOT NULL,
            value REAL NOT NULL,
            PRIMARY KEY (place, key, unit))""",
        "CREATE INDEX inspection_place ON inspection (place)",
        "CREATE INDEX finding_inspection ON finding (inspection)",
        "CREATE INDEX metric_inspection ON metric (inspection)",
        "CREATE INDEX curve_inspection ON curve (inspection)",
    ),
)


@contextmanager
def transaction(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection whose changes, with any migration, are stored wholly or not at all."""
    try:
        with closing(sqlite3.connect(path, timeout=15, isolation_level=None)) as connection:
            connection.row_factory = sqlite3.Row
            connection.create_function("fold", 1, str.casefold)  # NOCASE knows only A to Z
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("BEGIN IMMEDIATE")
            _migrate(connection, path)
            yield connection
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        raise InputError(
            f"The history '{path}' cannot be used ({error}), and was left as it is. Check the "
            "disk and other programs that hold it, or move the file aside to start a new one."
        ) from error


def _migrate(connection: sqlite3.Connection, path: Path) -> None:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    (owner,) = connection.execute("PRAGMA application_id").fetchone()
    (tables,) = connection.execute("SELECT count(*) FROM sqlite_master").fetchone()
    if tables and owner != _APPLICATION_ID:
        raise InputError(f"'{path}' is another program's database. Choose another file.")
    if version > len(MIGRATIONS):
        raise InputError(
            f"The history '{path}' has format version {version}, from a newer Pitchscope. "
            "Upgrade to open it."
        )
    for number, statements in enumerate(MIGRATIONS[version:], version + 1):
        for statement in statements:
            connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {number}")
