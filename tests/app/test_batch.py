import csv
import multiprocessing
import os
import stat
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from analysis.progress import Cancelled
from app.analyses.entry import Setup
from app.batch import run as batch_run
from app.batch.folder import captures_below
from app.batch.journal import Journal
from app.batch.row import failed_row
from app.batch.run import run_batch
from tests.support import saved


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("farm")
    saved(folder / "a sound.tdms", seconds=2, vibration__fault="none")
    saved(folder / "T1" / "small.tdms", "spall", seconds=8, vibration__spall_mm=6)
    saved(folder / "T2" / "large.tdms", "spall", seconds=8, vibration__spall_mm=12)
    saved(folder / "=1+1.tdms", seconds=2)
    (folder / "broken.mat").write_bytes(b"not a MAT file")
    (folder / "photo.jpg").write_bytes(b"\xff\xd8")
    return folder


@pytest.fixture(scope="module")
def whole(farm, tmp_path_factory):
    output = tmp_path_factory.mktemp("out") / "farm.csv"
    run_batch(farm, output, Setup())
    return output.read_text("utf-8-sig")


def test_a_row_per_capture_worst_first(whole):
    rows = list(csv.DictReader(whole.splitlines()))
    assert [(row["file"], row["state"]) for row in rows] == [
        ("T2/large.tdms", "fault"),
        ("T1/small.tdms", "fault"),
        ("'=1+1.tdms", "fault"),
        ("broken.mat", "unreadable"),
        ("a sound.tdms", "sound"),
    ]
    assert float(rows[0]["spall_mm"]) == pytest.approx(12, rel=0.05)
    assert "MAT" in rows[3]["reason"]


def test_an_interrupted_run_resumes(farm, whole, tmp_path, cli):
    output, seen = tmp_path / "farm.csv", []

    def interrupt(row):
        seen.append(row)
        if len(seen) == 3:
            raise Cancelled

    others = set(multiprocessing.active_children())
    with pytest.raises(Cancelled) as stopped:
        run_batch(farm, output, Setup(), each_row=interrupt)
    # Whoever handles the error still holds its frames; the workers must not live on in them.
    assert stopped.traceback and set(multiprocessing.active_children()) <= others
    with (tmp_path / "farm.csv.unfinished").open("a") as journal:
        journal.write('\n{"run": "torn')
    assert cli("batch", farm, "-o", output, "--json").json["resumed"] == 3
    assert output.read_text("utf-8-sig") == whole
    assert list(tmp_path.iterdir()) == [output]


def test_a_capture_is_never_taken_for_the_output(farm, cli):
    assert "not a batch table" in cli("batch", farm, "-o", farm / "broken.mat").err
    assert (farm / "broken.mat").read_bytes() == b"not a MAT file"


def test_an_output_that_cannot_be_written_is_named_before_any_work(farm, tmp_path, cli):
    assert "is a folder" in cli("batch", farm, "-o", tmp_path).err
    assert "farm.csv' cannot be written" in cli("batch", farm, "-o", tmp_path / "no/farm.csv").err


def test_hidden_folders_are_passed_over_also_by_windows_rules(tmp_path, monkeypatch):
    for name in ("T1/a.csv", ".git/b.csv", "$RECYCLE.BIN/S-1/c.csv"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_bytes(b"1")
    hidden, lstat = SimpleNamespace(st_file_attributes=stat.FILE_ATTRIBUTE_HIDDEN), Path.lstat
    monkeypatch.setattr(Path, "lstat", lambda path: hidden if path.name[0] == "$" else lstat(path))
    assert captures_below(tmp_path) == [tmp_path / "T1" / "a.csv"]


def test_a_folder_that_cannot_be_listed_gets_a_row(tmp_path, monkeypatch, cli):
    (tmp_path / "farm" / "T2").mkdir(parents=True)
    scandir = os.scandir

    def deny(path):
        if Path(path).name == "T2":
            raise PermissionError(13, "Access is denied", path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", deny)
    (row,) = cli("batch", tmp_path / "farm", "-o", tmp_path / "out.csv", "--json").json["rows"]
    assert (row["file"], row["state"]) == ("T2", "unreadable") and "denied" in row["reason"]


def test_a_row_is_not_reused_once_its_baseline_or_its_file_has_changed(tmp_path):
    capture, baseline, row = tmp_path / "a.csv", tmp_path / "new.csv", failed_row("a.csv", "")
    for path in (capture, baseline):
        path.write_bytes(b"1")

    def journal():
        return Journal(tmp_path / "out.csv", Setup(options={"baseline": str(baseline)}))

    journal().add(capture, row)
    assert journal().recall(capture) == row
    baseline.write_bytes(b"12")
    assert journal().recall(capture) is None
    running = journal()
    assert running.recall(capture) is None
    capture.write_bytes(b"12")  # it is still being recorded while the batch analyses it
    running.add(capture, row)
    assert journal().recall(capture) is None


class Fatal:
    """Ends the worker process that receives it, as a crash in a library would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_crashed_worker_costs_only_its_own_file(farm):
    names = {farm / "broken.mat": Fatal(), farm / "a sound.tdms": "a sound.tdms"}
    rows = dict(batch_run._on_cores(names, Setup(), lambda: None))
    assert "crashed" in rows[farm / "broken.mat"]["reason"]
    assert rows[farm / "a sound.tdms"]["state"] == "sound"


def test_a_dask_cluster_equals_the_local_run_also_when_a_worker_stops(farm, whole, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the 'cluster' extra")
    psutil = pytest.importorskip("psutil")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        workers = [psutil.Process(pid) for pid in client.run(os.getpid).values()]
        stopped = threading.Event()

        def stop_one(row):
            if not stopped.is_set():
                workers[0].kill()
                stopped.set()

        for name, each_row in (("midway", stop_one), ("undisturbed", lambda row: None)):
            output = tmp_path / f"{name}.csv"
            run_batch(farm, output, Setup(), scheduler=cluster.scheduler_address, each_row=each_row)
            assert output.read_text("utf-8-sig") == whole
        assert stopped.is_set()
