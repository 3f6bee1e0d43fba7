from dataclasses import replace

import numpy as np
import pytest

from acquisition.formats import open_capture
from analysis.finding import State
from analysis.progress import silent
from app.analyses.entry import Setup
from app.analyses.spall import ENTRY
from app.catalog import find_bearing
from tests.support import saved, simulated


def test_the_command_sizes_the_scenario_in_capture_time(cli, tmp_path):
    path = saved(tmp_path / "spall.tdms", "spall", seconds=8)
    reply = cli("spall", path, "--start", 2, "--json").json
    assert reply["low_mm"] < 9.0 < reply["high_mm"]
    assert reply["size_mm"] == pytest.approx(9.0, rel=0.02)
    assert (reply["entry_hz"], reply["impact_hz"]) == pytest.approx((250, 1600), rel=0.1)
    assert len(reply["pairs"]) >= 11
    assert all(2 < pair["entry_s"] < pair["impact_s"] < 8 for pair in reply["pairs"])


def test_a_sound_bearing_gets_nulls_and_orders_alone_are_not_enough(cli, tmp_path):
    path = saved(tmp_path / "sound.tdms", "spall", seconds=4, vibration__fault="none")
    reply = cli("spall", path, "--json").json
    assert [reply[key] for key in ("size_mm", "low_mm", "high_mm", "pairs")] == [None] * 3 + [[]]
    refused = cli("spall", path, "--orders", "29,31,9.2,0.48")
    assert refused.code == 2
    assert "geometry" in refused.err


def test_the_clearest_sensor_is_chosen_with_the_reason():
    capture = simulated("spall", seconds=4, vibration__sensors=2)
    outcome = ENTRY.run(replace(capture, channels=capture.channels[::-1]), Setup(), silent)
    assert outcome.channel == "Accel 1"
    assert any("'Accel 1' shows the entry most" in line for line in outcome.finding.evidence)


@pytest.mark.parametrize(
    ("scenario", "changes", "sizes_mm"),
    [
        ("two-spalls", {"seconds": 5}, [12, 6]),
        ("two-spalls", {"seconds": 5, "vibration__second_spall_at": 0.49}, [12, 6]),
        ("long-spall", {"seconds": 5}, [18]),
        ("gear-noise", {"seconds": 10}, [9]),
        ("reciprocating", {"seconds": 16}, [9]),
        ("spall", {"seconds": 4, "vibration__snr_db": 20, "vibration__entry_shape": "dip"}, [9]),
        ("spall", {"seconds": 16, "vibration__load_zone": 0.9}, [9]),
    ],
)
def test_scenarios(scenario, changes, sizes_mm):
    outcome = ENTRY.run(simulated(scenario, **changes), Setup(), silent)
    found = [spall["size_mm"] for spall in outcome.data["spalls"]]
    assert found == pytest.approx(sizes_mm, rel=0.02)
    assert outcome.metrics[0].value == found[0]
    (curve,) = outcome.curves
    assert curve.x.min() < 0 < sizes_mm[0] < curve.x.max()


@pytest.mark.parametrize(
    ("name", "rpm", "size_mm", "state"),
    [
        ("OR5_600", 600, 2.05, State.FAULT),
        ("IR8_1200", 1200, 2.17, State.FAULT),
        ("OR2_600", 600, np.nan, State.UNDECIDED),
        ("Normal_600", 600, np.nan, State.NOTE),
        ("Normal_600", 582, np.nan, State.NOTE),  # a shaft harmonic now lies near the inner rate
    ],
)
def test_two_seconds_of_a_real_bearing(data, name, rpm, size_mm, state):
    capture = open_capture(data / "hit" / "mfs" / f"{name}.mat", rate_hz=51_200)
    setup = Setup(bearing=find_bearing("6205"), rpm=rpm, start_s=1.0, stop_s=3.0)
    outcome = ENTRY.run(capture, setup, silent)
    assert outcome.finding.state is state
    assert (outcome.data["size_mm"] or np.nan) == pytest.approx(size_mm, rel=0.15, nan_ok=True)
