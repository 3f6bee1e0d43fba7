import json

import pytest

from app.cli import main
from tests.app.speed.records import FLAGS, SOUND, SPALLED, write_healthy, write_record


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    folder = write_healthy(tmp_path_factory.mktemp("healthy"))
    (folder / "short.csv").write_text("0.1\n0.2\n0.31\n", encoding="utf-8")
    path = tmp_path_factory.mktemp("out") / "baseline.json"
    assert main(["learn", str(folder), "-o", str(path), *map(str, FLAGS)]) == 0
    return path


@pytest.fixture
def judged(cli, learned, tmp_path):
    def run(*ripples, **options):
        record = write_record(tmp_path / "record.npy", *ripples, **options)
        return cli("ias", record, "--pulses-per-rev", 512, "--speed-baseline", learned, "--json")

    return run


def test_a_baseline_tells_sound_from_spalled(judged):
    sound, spalled = judged().json, judged(SPALLED).json
    assert (sound["state"], sound["alarm"]) == ("sound", False)
    assert (spalled["state"], spalled["alarm"]) == ("fault", True)
    assert spalled["scores"]["SH4"] > 5 > spalled["scores"]["SH1"]


def test_one_harmonic_against_a_small_baseline_asks_for_a_check(judged):
    data = judged(SOUND | {2: 3e-4}).json
    assert (data["state"], data["alarm"]) == ("check", True)


def test_an_unlearned_speed_is_flagged_and_not_scored(judged):
    data = judged(SPALLED, speed=1.9).json
    assert (data["state"], data["scores"], data["alarm"]) == ("undecided", None, None)
    assert "outside the learned" in data["outside_baseline"]


def test_a_noisy_record_is_neither_sound_nor_faulty(judged):
    assert judged(jitter_s=2e-5).json["state"] == "undecided"


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"format_version": 2}, "newer Pitchscope"),
        ({"format": "other"}, "not a speed baseline"),
        ({"rpm": [1, 2]}, "damaged"),
        ({"bpfo": None}, "damaged"),
        ({"indicators": {"SH1": 3}}, "damaged"),
        ({"pulses_per_rev": 64}, "learned with 64"),
    ],
)
def test_a_wrong_baseline_is_refused(cli, learned, tmp_path, change, told):
    path = tmp_path / "changed.json"
    path.write_text(json.dumps(json.loads(learned.read_bytes()) | change), encoding="utf-8")
    run = cli("ias", write_record(tmp_path / "r.npy"), *FLAGS, "--speed-baseline", path)
    assert (run.code, told in run.err) == (2, True)


def test_learning_needs_enough_records_and_keeps_other_files(cli, tmp_path):
    folder = write_healthy(tmp_path / "few", 2)
    assert "at least 10" in cli("learn", folder, "-o", tmp_path / "b.json", *FLAGS).err
    assert "--pulses-per-rev" in cli("learn", folder, "-o", tmp_path / "b.json").err
    before = (folder / "00.npy").read_bytes()
    assert "is kept" in cli("learn", folder, "-o", folder / "00.npy", *FLAGS).err
    assert (folder / "00.npy").read_bytes() == before
