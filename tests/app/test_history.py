import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from acquisition.formats import open_capture
from analysis.errors import InputError
from app.analyses.entry import Setup
from app.catalog import find_bearing
from app.history import database
from app.history.relink import is_in_place, relink
from app.history.store import History, Place
from app.history.trends import trends
from app.inspection import make_inspection
from tests.support import ROOT, saved

PLACE = Place("=1+1", "<b>x</b>", "A'); DROP TABLE place;--")
FLAGS = ("--site", "Moor", "--turbine", "T7", "--position", "Blade A")


@pytest.fixture
def kept(tmp_path):
    setup = Setup(bearing=find_bearing("6205"), start_s=0.1, options={"method": "raw"})
    inspection = make_inspection(open_capture(saved(tmp_path / "a.tdms", seconds=2)), setup)
    History().add(PLACE, inspection, note="=2+2")
    return inspection


def test_an_inspection_comes_back_whole_and_names_stay_text(kept):
    history = History()
    (record,) = history.records(*history.places())
    assert history.places() == [PLACE]
    assert (record.setup, record.note, record.simulated) == (kept.setup, "=2+2", True)
    assert record.findings == {key: outcome.finding for key, outcome in kept.outcomes.items()}
    stored = {curve.title: curve for curve in history.curves(record.id)}
    assert np.allclose(stored["Spectrum"].y, kept.outcomes["levels"].curves[0].y)


def test_a_capture_counts_once_however_often_it_is_kept(kept):
    history = History()
    history.add(PLACE, kept, note="=2+2")
    assert len(history.records(PLACE)) == 1
    history.add(PLACE, kept, taken_at=datetime.now(UTC) + timedelta(days=9))
    assert trends(history.records(PLACE), {})["rms"].values.size == 1


def test_a_crash_in_the_middle_of_a_write_leaves_no_trace(kept):
    script = (
        "import os; from app.history.database import transaction; from app.paths import *\n"
        "with transaction(user_folder() / 'history.sqlite') as db:\n"
        "    db.execute('PRAGMA cache_size = 1'); db.execute('DELETE FROM place'); os._exit(9)"
    )
    before = History().records(PLACE)
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 9
    assert History().records(PLACE) == before


def test_a_migration_is_applied_wholly_or_not_at_all(kept, monkeypatch):
    released, step = database.MIGRATIONS, "ALTER TABLE place ADD height_m REAL"
    monkeypatch.setattr(database, "MIGRATIONS", (*released, (step, "nonsense")))
    with pytest.raises(InputError, match="left as it is"):
        History().places()
    monkeypatch.setattr(database, "MIGRATIONS", (*released, (step,)))
    assert len(History().records(PLACE)) == 1
    monkeypatch.setattr(database, "MIGRATIONS", released)
    with pytest.raises(InputError, match="newer Pitchscope"):
        History().places()


def test_other_files_are_refused_untouched(tmp_path):
    (tmp_path / "text").write_text("not a database " * 20, "ascii")
    with closing(sqlite3.connect(tmp_path / "other")) as other:
        other.execute("CREATE TABLE t (x)")
    for path, cause in ((tmp_path / "text", "not a database"), (tmp_path / "other", "another")):
        before = path.read_bytes()
        with pytest.raises(InputError, match=cause):
            History(path).places()
        assert path.read_bytes() == before


def test_a_moved_capture_is_found_by_its_hash(kept, tmp_path):
    saved(tmp_path / "new" / "a.tdms", seconds=2, seed=5)  # the old name, but other samples
    moved = shutil.move(kept.path, tmp_path / "new" / "renamed.tdms")
    assert not is_in_place(History().records(PLACE)[0])
    assert relink(History(), tmp_path) == (1, 1)
    assert History().records(PLACE)[0].path.samefile(moved)


def test_a_growing_spall_from_the_command_line(cli, tmp_path):
    for month, size in ((1, 6), (4, 7.5), (7, 9), (10, 10.5)):
        path = saved(tmp_path / f"{month}.tdms", "spall", seconds=8, vibration__spall_mm=size)
        assert cli("history", "add", path, *FLAGS, "--date", f"2026-{month:02}-01").code == 0
    assert cli("history", "limit", "spall_mm", 10, *FLAGS).code == 0
    trend = cli("history", "show", *FLAGS, "--json").json["trends"]["spall_mm"]
    assert trend["growth"]["low_per_day"] < 1.5 / 91 < trend["growth"]["high_per_day"]
    assert trend["state"] == "fault"
    assert "Moor / T7 / Blade A" in cli("history", "list").out


def test_ims_turns_to_outer_race_in_time(cli, data):
    flags = ("--rate", 20_000, "--rpm", 2000, "--orders", "7.092,8.908,4.198,0.4433")
    assert cli("history", "add", data / "ims", *FLAGS, *flags, "--channel", 1).code == 0
    shown = cli("history", "show", *FLAGS, "--json").json
    assert next(iter(shown["trends"])) == "fault_depth"
    for each in shown["inspections"]:
        since = datetime.fromisoformat(each["taken_at"]).replace(tzinfo=None) - datetime(
            2004, 2, 12, 10, 32, 39
        )
        snapshot = since / timedelta(minutes=10)
        if snapshot < 400:
            assert each["state"] == "sound"
        if snapshot >= 560:
            assert each["findings"]["diagnose"]["verdict"] == "outer"
