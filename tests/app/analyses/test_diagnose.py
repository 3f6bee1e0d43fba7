import numpy as np
import pytest

from acquisition.capture import About, Capture, Channel, ChannelInfo, Kind
from acquisition.simulation.rig import simulate
from analysis.bearing import Bearing
from analysis.errors import InputError
from analysis.progress import silent
from app.analyses.diagnose import ENTRY
from app.analyses.entry import Setup
from app.catalog import find_scenario
from tests.analysis.envelope.second_rig import SMALL, record, steady
from tests.support import truth_rows

RATE_HZ = 12_000


@pytest.fixture(scope="module")
def run_up():
    speed = np.linspace(1000, 1800, 3 * RATE_HZ)
    rng = np.random.default_rng(1)
    return record(rng, speed, SMALL.bpfi, rate_hz=RATE_HZ, decay_s=0.0007, snr_db=-3), speed


def capture_of(*channels, rpm=None):
    """Each channel is (name, unit, kind, samples)."""
    made = [Channel(ChannelInfo(name, unit, RATE_HZ, kind), x) for name, unit, kind, x in channels]
    return Capture(tuple(made), About(Bearing("small", SMALL), rpm))


@pytest.mark.parametrize(
    ("unit", "sensor", "pulses_per_rev"),
    [
        ("", lambda angle, speed: angle % 360, None),
        ("deg", lambda angle, speed: (180 - angle) % 360 - 180, None),
        ("rad", lambda angle, speed: np.radians(angle), None),
        ("", lambda angle, speed: np.radians(angle % 360), None),
        ("rpm", lambda angle, speed: speed, None),
        ("V", lambda angle, speed: 5.0 * (angle % 360 < 20), None),
        ("V", lambda angle, speed: 5.0 * (angle % 45 < 20), 8),
    ],
    ids=["wrapped", "backwards", "radians", "bare radians", "speed", "tacho", "8-pulse tacho"],
)
def test_any_kind_of_angle_channel_tracks_a_run_up(run_up, unit, sensor, pulses_per_rev):
    made, speed = run_up
    capture = capture_of(
        ("ring", unit, Kind.UNKNOWN, sensor(made.angle_deg, speed)),
        ("accel", "", Kind.UNKNOWN, made.signal),
    )
    outcome = ENTRY.run(capture, Setup(angle_channel="ring", pulses_per_rev=pulses_per_rev), silent)
    assert (outcome.data["verdict"], outcome.data["speed_source"]) == ("inner", "angle")


def test_a_wrong_angle_channel_is_named(run_up):
    made, _ = run_up
    capture = capture_of(
        ("a", "g", Kind.VIBRATION, made.signal),
        ("b", "g", Kind.VIBRATION, made.signal),
        ("tacho", "V", Kind.UNKNOWN, 5.0 * (made.angle_deg % 45 < 20)),
    )
    for angle, cause in [("a", "both"), ("b", "neither an angle"), ("tacho", "8 pulses per rev")]:
        with pytest.raises(InputError, match=cause):
            ENTRY.run(capture, Setup(channel="a", angle_channel=angle, rpm=1400), silent)


def test_the_channel_with_a_fault_speaks_and_the_others_are_listed():
    rng, speed = np.random.default_rng(2), steady(2, 1800, RATE_HZ)
    options = {"rate_hz": RATE_HZ, "decay_s": 0.0007, "snr_db": -3}
    capture = capture_of(
        ("dead", "g", Kind.VIBRATION, np.zeros(speed.size)),
        ("far", "g", Kind.VIBRATION, record(rng, speed, **options).signal),
        ("near", "g", Kind.VIBRATION, record(rng, speed, SMALL.bpfo, **options).signal),
        ("silent tacho", "V", Kind.TACHO, np.zeros(speed.size)),
        rpm=1800,
    )
    outcome = ENTRY.run(capture, Setup(), silent)
    assert outcome.channel == "near"
    assert outcome.data["channels"] == {"near": "outer", "far": "none", "dead": "undecided"}
    assert any(line.startswith("dead:") and "flat" in line for line in outcome.finding.evidence)
    sound = ENTRY.run(capture, Setup(channel="far"), silent)
    assert outcome.metrics[0].value > 5 * sound.metrics[0].value
    curve = outcome.curves[0]
    assert curve.x[curve.y.argmax()] == pytest.approx(SMALL.bpfo, rel=0.01)


@pytest.mark.parametrize("name", ["sound", "outer", "gear-noise", "reciprocating"])
def test_each_scenario_reads_as_its_truth(name):
    capture = simulate(find_scenario(name))
    assert ENTRY.run(capture, Setup(), silent).data["verdict"] == capture.about.truth["fault"]


def test_the_command_answers_in_json(cli, tmp_path, run_up):
    made, _ = run_up
    path = tmp_path / "run.npy"
    np.save(path, np.column_stack([made.signal, made.angle_deg]))
    flags = ("--rate", RATE_HZ, "--bearing", "6205", "--json")
    answer = cli("diagnose", path, *flags, "--angle-channel", 2).json
    assert (answer["verdict"], answer["reason"]) == ("inner", "The inner race is damaged.")
    assert len(answer["strokes"]) == 1
    no_speed = cli("diagnose", path, *flags)
    assert no_speed.code == 2 and "--rpm" in no_speed.err


SOME_REAL = (
    "cwru/105",
    "cwru/222",
    "cwru/97",
    "hit/mfs/Normal_1200",
    "mfpt/OuterRaceFault_vload_1",
)


@pytest.mark.parametrize("name", [*SOME_REAL, "ims/2004.02.13.19", "ims/2004.02.16.07"])
def test_real_records(cli, data, name):
    row = next(row for row in truth_rows() if row["file"].startswith(name))
    answer = cli(
        *("diagnose", data / row["file"], "--json", "--channel", row["channel"]),
        *("--rate", row["rate_hz"], "--rpm", 1.02 * float(row["nominal_rpm"])),
        *("--orders", row["orders_bpfo_bpfi_bsf_ftf"].replace(" ", ",")),
    ).json
    assert answer["verdict"] == row["truth"]


def test_plain_gauge_rings_and_pulse_times_are_not_taken_for_vibration():
    def plain(rate_hz, *columns, unit=""):
        infos = (ChannelInfo(f"c{i}", unit, rate_hz) for i in range(len(columns)))
        return Capture(tuple(map(Channel, infos, columns)))

    noise = np.random.default_rng(0).standard_normal((16, 2000))
    assert ENTRY.applies(plain(20_000, *noise[:4]), Setup())
    assert not ENTRY.applies(plain(None, np.arange(2000) / 100, unit="s"), Setup())
    assert not ENTRY.applies(plain(100, *noise), Setup())
    assert ENTRY.applies(plain(100, *noise), Setup(channel="c3"))
