import numpy as np
import pytest

from tests.analysis.itd.machine import vibration, write_folder


@pytest.fixture
def train(cli, tmp_path):
    return lambda *more: cli("classify", "train", tmp_path / "in", "-o", tmp_path / "m", *more)


def test_train_then_predict(cli, train, tmp_path, monkeypatch):
    monkeypatch.setattr("app.labelled._KEPT_SAMPLES", 60_000)  # most files are read again
    folder = write_folder(tmp_path / "in")
    (folder / "outer" / "notes.txt").write_text("Taken on a Tuesday.", "utf-8")
    trained = train("--rate", 10_000, "--json").json
    assert (trained["accuracy"], trained["classes"]) == (1, ["inner", "outer", "sound"])
    assert trained["confusion"] == [[2, 0, 0], [0, 2, 0], [0, 0, 2]]
    assert "outer/notes.txt was left out" in trained["warnings"][0]

    noise = np.random.default_rng(99).standard_normal(25_000)
    files = [tmp_path / f"{name}.npy" for name in "cab"]
    for path, signal in zip(
        files, (vibration("sound", 7), noise, vibration("inner", 8)), strict=True
    ):
        np.save(path, np.c_[noise, signal])
    known = ("--rate", 10_000, "--channel", 2, "--json")
    labels = cli("classify", "predict", tmp_path / "m", *files, *known).json["labels"]
    assert labels == ["sound", "unlike anything trained", "inner"]
    assert cli("itd", files[0], "--classifier", tmp_path / "m", *known).json["label"] == "sound"

    refused = cli("classify", "predict", tmp_path / "m", files[0], "--rate", 2000)
    assert refused.code == 2
    assert "c.npy: The capture is sampled at 2000 Hz" in refused.err


def test_one_file_per_label_trains_without_validation(train, tmp_path):
    write_folder(tmp_path / "in", each=1)
    assert train("--rate", 10_000, "--json").json["accuracy"] is None
    assert "Validation is impossible" in train("--rate", 10_000).out


def test_what_cannot_be_learnt_is_named_and_writes_no_model(train, tmp_path):
    assert "is not a folder" in train().err
    (tmp_path / "in").mkdir()
    assert "two or more sub-folders" in train().err
    write_folder(tmp_path / "in")
    assert "--rate" in train().err
    np.save(tmp_path / "in" / "sound" / "dead.npy", np.zeros(25_000))
    run = train("--rate", 10_000)
    assert (run.code, "sound/dead.npy" in run.err, "flat" in run.err) == (2, True, True)
    assert not (tmp_path / "m").exists()
