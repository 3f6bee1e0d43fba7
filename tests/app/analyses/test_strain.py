from dataclasses import replace

import numpy as np
import pytest

from acquisition.capture import Capture, Channel, ChannelInfo
from acquisition.rig import Rig, RigChannel, Sensor, write_rig
from acquisition.simulation.rig import simulate
from analysis.progress import silent
from app.analyses.entry import Setup
from app.analyses.strain import ENTRY
from app.catalog import find_scenario
from tests.rings import ModelRing


@pytest.fixture
def ring():
    return ModelRing(np.random.default_rng(3))


@pytest.fixture
def table(tmp_path):
    """Writes stress as a table of microstrain, or of what `scale` makes of MPa."""

    def write(stress_mpa, name="ring.csv", scale=1 / 0.21):
        header = ",".join(["time", *(f"sg{n + 1}" for n in range(len(stress_mpa)))])
        rows = np.vstack([np.arange(stress_mpa.shape[1]) / 20, stress_mpa * scale]).T
        np.savetxt(tmp_path / name, rows, delimiter=",", header=header, comments="")
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["sound-ring", "cracked-ring", "faulty-gauge", "demo"])
def test_each_scenario_reads_as_its_truth(cli, tmp_path, name):
    assert cli("simulate", name, "-o", tmp_path / "ring.tdms").code == 0
    found = cli("strain", tmp_path / "ring.tdms", "--json").json
    truth = simulate(replace(find_scenario(name), seconds=0.01)).about.truth
    assert found["cracked_segments"] == truth["cracked_segments"]
    assert found["suspect_gauges"] == truth["suspect_gauges"]


@pytest.mark.parametrize(
    ("scale", "flags"),
    [
        (1 / 0.21, []),
        (1 / 210e3, ["--unit", "strain"]),
        (1, ["--unit", "MPa"]),
        (1 / 0.07, ["--modulus-gpa", 70]),
    ],
)
def test_units_and_material(cli, ring, table, scale, flags):
    stress = ring.record(cracks={7: 0.3})
    stress[11] = np.nan
    found = cli("strain", table(stress, scale=scale), *flags, "--json").json
    assert (found["verdict"], found["cracked_segments"]) == ("cracked", [7])
    assert (found["suspect_gauges"], found["stress_mpa"][11]) == ([12], None)
    assert found["stress_mpa"][:11] == pytest.approx(stress[:11].mean(axis=1), abs=0.2)
    assert ("read as microstrain" in " ".join(found["evidence"])) == ("--unit" not in flags)


def test_a_baseline_and_a_zero_share_the_captures_unit_and_rate(cli, ring, table, tmp_path):
    offsets = ring.rng.normal(0, 50, (16, 1))
    np.save(tmp_path / "zero.npy", offsets + ring.record(size=0))
    baseline = table(offsets + ring.record(size=0.6), "sound.csv", 1)
    path = table(offsets + ring.record(cracks={7: 0.06}), scale=1)
    flags = ("--unit", "MPa", "--zero", tmp_path / "zero.npy", "--baseline", baseline, "--json")
    assert cli("strain", path, *flags).json["cracked_segments"] == [7]


def test_angles_from_a_rig_file(cli, table, tmp_path):
    angles = np.arange(16) * 22.5 + np.tile([-8.0, 8.0], 8)
    rows = [
        replace(RigChannel.usual(Sensor.GAUGE, f"G{n}"), ring_angle_deg=angle, input=f"Mod1/ai{n}")
        for n, angle in enumerate(angles.tolist())
    ]
    write_rig(tmp_path / "rig.toml", Rig(channels=tuple(rows)))
    path = table(ModelRing(np.random.default_rng(3), angles_deg=angles).record(cracks={7: 0.2}))
    found = cli("strain", path, "--gauge-rig", tmp_path / "rig.toml", "--json").json
    assert (found["cracked_segments"], found["angles_deg"]) == ([7], angles.tolist())


def test_the_papers_decision_names_an_outlier_on_a_sound_ring(cli, ring, table):
    found = cli("strain", table(ring.record()), "--decision", "paper", "--json").json
    assert (found["verdict"], found["state"]) == ("outlier", "note")
    assert found["cracked_segments"] == [np.argmax(found["plain_forest_scores"]) + 1]


def test_bad_input_names_its_cause(cli, ring, table, tmp_path):
    path = table(ring.record())
    for flags, cause in (
        (("--baseline", tmp_path / "absent.csv"), "absent.csv"),
        (("--baseline", table(ring.record()[:9], "nine.csv")), "9 gauges"),
        (("--unit", "g"), "no strain channels"),
        (("--modulus-gpa", 2.1e11), "GPa"),
    ):
        run = cli("strain", path, *flags)
        assert run.code == 2
        assert cause in run.err


def test_real_gauges_that_are_not_on_a_ring(cli, data):
    found = cli("strain", data / "strain" / "fibre-optic-72ch.txt.gz", "--json").json
    assert (found["verdict"], found["cracked_segments"]) == ("undecided", [])
    assert len(found["stress_mpa"]) == 72


@pytest.mark.parametrize(
    ("count", "rate_hz", "applies"), [(16, 100, True), (4, 100, False), (16, 20_000, False)]
)
def test_unnamed_channels_count_as_gauges_if_many_and_slow(count, rate_hz, applies):
    channels = (Channel(ChannelInfo(f"c{n}", rate_hz=rate_hz), np.zeros(9)) for n in range(count))
    assert ENTRY.applies(Capture(tuple(channels)), Setup()) is applies


def test_a_stretch_gives_its_own_load_and_the_history_its_figures():
    capture = simulate(find_scenario("cracked-ring"))
    outcome = ENTRY.run(capture, Setup(start_s=5, stop_s=10), silent)
    excess, load = outcome.metrics
    assert outcome.start_s == 5
    assert excess.low < 25 < excess.high
    assert load.value == pytest.approx(0.6 * 80, rel=0.03)
    assert outcome.curves[0].x[outcome.curves[0].y.argmax()] == 135
