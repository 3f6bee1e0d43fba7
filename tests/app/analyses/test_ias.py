import numpy as np
import pytest

from acquisition.capture import Capture, Channel, ChannelInfo, Kind
from analysis.finding import State
from analysis.progress import silent
from app.analyses.entry import Setup
from app.analyses.ias import ENTRY
from app.catalog import find_bearing
from tests.analysis.speed.shafts import RIPPLES, shaft

FLAGS = ("--pulses-per-rev", 512, "--bearing", "mm82-main", "--json")
TRUE = {f"SH{n}": size for n, size in RIPPLES.items()}


@pytest.fixture(scope="module")
def pulses():
    return shaft(seconds=25, pulses_per_rev=512)


FORMS = {
    "times": lambda t: ("", t, ()),
    "times with a header": lambda t: ("pulse_time_s", t + 1000, ()),
    "milliseconds": lambda t: ("time (ms)", 1e3 * t, ()),
    "periods": lambda t: ("", np.diff(t), ()),
    "periods with a header": lambda t: ("period (us)", 1e6 * np.diff(t), ()),
    "ticks": lambda t: ("ticks", np.diff(np.rint(t * 8e7)), ("--clock-hz", 8e7)),
    "stamps that roll over": lambda t: ("", np.rint(t * 8e7) % 2**28, ("--clock-hz", 8e7)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_column_gives_the_same_indicators(cli, tmp_path, pulses, form):
    header, values, flags = FORMS[form](pulses)
    np.savetxt(tmp_path / "a.csv", values, fmt="%.9f", header=header, comments="")
    data = cli("ias", tmp_path / "a.csv", *FLAGS, *flags).json
    assert data["indicators"] == pytest.approx(TRUE, rel=0.05)
    assert data["state"] == "undecided"


def test_a_sampled_train_and_a_sampled_count(cli, tmp_path, pulses):
    count = np.interp(np.arange(pulses[0], pulses[-1], 2e-4), pulses, np.arange(pulses.size))
    rpm = 60 * (pulses.size - 1) / 512 / np.ptp(pulses)
    np.save(tmp_path / "train.npy", 2.5 + 2.5 * np.tanh(2 * np.sin(2 * np.pi * count)))
    np.save(tmp_path / "count.npy", np.floor(count) % 1024)
    train = cli("ias", tmp_path / "train.npy", "--rate", 5000, *FLAGS).json
    assert train["indicators"] == pytest.approx(TRUE, rel=0.1)
    counted = cli("ias", tmp_path / "count.npy", "--rate", 5000, *FLAGS).json
    assert [train["mean_rpm"], counted["mean_rpm"]] == pytest.approx([rpm, rpm], rel=1e-3)
    assert "--rate" in cli("ias", tmp_path / "train.npy", *FLAGS).err


def test_a_recorded_counter_needs_no_flags(cli, tmp_path):
    truth = cli("simulate", "encoder", "--seconds", 30, "-o", tmp_path / "e.tdms", "--json").json
    data = cli("ias", tmp_path / "e.tdms", "--json").json
    assert data["indicators"] == pytest.approx(truth["truth"]["ripples_rad_s"], rel=0.05)
    part = cli("ias", tmp_path / "e.tdms", "--start", 10, "--stop", 20, "--json").json
    assert part["revolutions"] == pytest.approx(data["revolutions"] / 3, rel=0.2)
    assert "--encoder-ratio" in cli("ias", tmp_path / "e.tdms", "--pulses-per-rev", 64).err


def test_an_encoder_behind_a_gearbox(cli, tmp_path):
    np.save(tmp_path / "a.npy", shaft(seconds=25, pulses_per_rev=512, pitch_error=0))
    flags = ("--pulses-per-rev", 16, "--encoder-ratio", 32, *FLAGS[2:])
    data = cli("ias", tmp_path / "a.npy", *flags).json
    assert data["indicators"] == pytest.approx({k: 32 * v for k, v in TRUE.items()}, rel=0.1)


def test_an_unjudged_encoder_does_not_outrank_an_accelerometer(pulses):
    counter = Channel(ChannelInfo("Encoder", "s", kind=Kind.COUNTER), np.diff(pulses))
    accelerometer = Channel(ChannelInfo("Accel", "g", 1e3, Kind.VIBRATION), np.sin(np.arange(99)))
    setup = Setup(channel="Accel", bearing=find_bearing("mm82-main"), pulses_per_rev=512)
    outcome = ENTRY.run(Capture((accelerometer, counter)), setup, silent)
    assert (outcome.channel, outcome.finding.state) == ("Encoder", State.NOTE)


def test_without_a_bearing_the_speed_is_still_given(cli, tmp_path):
    np.save(tmp_path / "a.npy", np.arange(500) / 100)
    data = cli("ias", tmp_path / "a.npy", "--pulses-per-rev", 10, "--json").json
    assert data["mean_rpm"] == pytest.approx(600)
    assert data["indicators"] == dict.fromkeys(TRUE)
    assert "bearing is not known" in data["reasons"]["SH1"]


@pytest.mark.parametrize(
    ("values", "flags", "told"),
    [
        (np.arange(500) / 100, (), "--pulses-per-rev"),
        (np.arange(500) / 100, (*FLAGS, "--gear-orders", "a"), "Gear orders"),
        (np.arange(500) / 100, (*FLAGS, "--encoder-ratio", 0), "above zero"),
        (np.arange(500) * 4000, FLAGS, "--clock-hz"),
        (np.random.default_rng(0).standard_normal(5000), FLAGS, "neither"),
        (np.random.default_rng(0).standard_normal(5000), (*FLAGS, "--rate", 1e3), "neither"),
        (np.zeros(5000), (*FLAGS, "--rate", 1e3), "neither"),
    ],
)
def test_bad_input_names_the_remedy(cli, tmp_path, values, flags, told):
    np.save(tmp_path / "a.npy", values)
    run = cli("ias", tmp_path / "a.npy", *flags)
    assert (run.code, told in run.err) == (2, True), run


@pytest.mark.parametrize(("name", "spurious"), [("running", 0), ("running-doubled-edge", 1)])
def test_real_tooth_times(cli, data, name, spurious):
    path = data / "tooth-times" / f"4b11-{name}.csv"
    found = cli("ias", path, "--pulses-per-rev", 36, "--json").json
    assert found["mean_rpm"] == pytest.approx(1420, abs=2)
    counts = [found[key] for key in ("missing_teeth", "missing_pulses", "spurious_pulses")]
    assert counts == [3, 0, spurious]
