"""Models that version 1 wrote must go on giving their answers, whatever the features become."""

from pathlib import Path

import numpy as np

from tests.analysis.itd.machine import RATE_HZ, RESONANCES_HZ, vibration
from tests.app.speed.records import FLAGS, SOUND, SPALLED, write_record

V1 = Path(__file__).parent / "v1"


def test_classifier(cli, tmp_path):
    files = [tmp_path / f"{label}.npy" for label in RESONANCES_HZ]
    for path in files:
        np.save(path, vibration(path.stem, 77))
    run = cli("classify", "predict", V1 / "classifier.json", *files, "--rate", RATE_HZ, "--json")
    assert run.json["labels"] == list(RESONANCES_HZ)


def test_speed_baseline(cli, tmp_path):
    for ripples, state in ((SOUND, "sound"), (SPALLED, "fault")):
        record = write_record(tmp_path / f"{state}.npy", ripples)
        run = cli("ias", record, *FLAGS, "--speed-baseline", V1 / "speed-baseline.json", "--json")
        assert run.json["state"] == state
