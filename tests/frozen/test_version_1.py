"""Files that version 1 of each stored format wrote, which every later Pitchscope must read.

Never write the files in v1/ anew. A new format version gets a folder and a test of its own.
"""

import shutil
import tomllib
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from acquisition.bearing_file import read_bearing
from acquisition.capture import About, Channel, ChannelInfo, Kind, Marker
from acquisition.formats import open_capture
from acquisition.rig import Calibration, Rig, RigChannel, Sensor, read_rig
from analysis.bearing import Bearing, Geometry, Orders
from analysis.curve import Curve
from analysis.finding import Finding, State
from app.analyses.entry import Metric, Setup
from app.history.store import History, Place, Record

V1 = Path(__file__).parent / "v1"
MOMENT = datetime.fromisoformat("2026-03-02T09:30:00+01:00")
BEARING = Bearing.from_geometry("Blatt Ø1 m", Geometry(1000.0, 54.0, 50, 50.0, True), "drawing")
ORDERS_ONLY = Bearing("by orders", Orders(3.585, 5.415, 2.357, 0.398))
RIG = Rig(
    title="Prüfstand",
    channels=(
        RigChannel(
            name="A1",
            sensor=Sensor.ACCELEROMETER,
            input="Mod1/ai0",
            sensitivity_mv_per_g=98.5,
            ring_angle_deg=90.0,
        ),
        RigChannel(
            name="G1",
            sensor=Sensor.GAUGE,
            input="Mod2/ai0",
            gauge_factor=2.1,
            resistance_ohm=350.0,
            lead_ohm=0.5,
            calibration=Calibration(-0.00025, 1.012, MOMENT),
        ),
        RigChannel(name="pitch", sensor=Sensor.ANGLE, enabled=False, sensitivity_mv_per_deg=-20.0),
        RigChannel(name="tacho", sensor=Sensor.TACHO, input="Mod3/ai1", pulses_per_rev=2),
        RigChannel(
            name="encoder",
            sensor=Sensor.ENCODER,
            input="Mod4/ctr0",
            pulses_per_rev=1024,
            terminal="PFI0",
            glitch_filter_us=5.0,
        ),
    ),
    bearing=BEARING,
    rpm=4.1,
    vibration_rate_hz=51200.0,
    strain_rate_hz=2000.0,
    voltage_rate_hz=5000.0,
    shunt_ohm=100_000.0,
    shunt_location="R4",
    note="jack at 2 t",
)
CHANNELS = (
    Channel(
        ChannelInfo("A1", "g", 48828.125, Kind.VIBRATION, 600.0, 90.0, 50.0),
        np.array([0.5, -1.25, np.nan, np.nan, 3.0, 0.125]),
        gaps=((2, 4),),
    ),
    Channel(ChannelInfo("G1", "µε", 1000.0, Kind.STRAIN), np.array([300.0, 301.5])),
    Channel(ChannelInfo("pitch", "deg", 10.0, Kind.ANGLE), np.array([0.0, 2.5])),
    Channel(ChannelInfo("tacho", "V", 10.0, Kind.TACHO), np.array([0.0, 5.0])),
    Channel(ChannelInfo("encoder", "s", None, Kind.COUNTER, pulses_per_rev=8), np.array([2.0, 1])),
    Channel(ChannelInfo("wind", "m/s", 1.0, Kind.OTHER), np.array([9.0, 9.5])),
    Channel(ChannelInfo("spare"), np.array([1.0, 2.0])),
)
ABOUT = About(
    bearing=BEARING,
    rpm=4.1,
    started_at=MOMENT,
    simulated=True,
    truth={"fault": "outer", "spall_mm": 9.0},
    markers=(Marker(600.5, "jack on"), Marker(601.0, "=1+1")),
    notes="first line\nzweite Zeile: 20 °C",
)
PLACE = Place("Nørrekær", "T07", "Blade A")
CURVE = Curve("Spectrum", "Frequency (Hz)", "dB", np.array([0.0, 0.5]), np.array([-3.25, 6.0]))
RECORD = Record(
    id=1,
    taken_at=MOMENT,
    path=Path("march.tdms"),
    size_bytes=174,
    sha256="ab" * 32,
    simulated=True,
    version="0.1.0",
    setup=Setup("A1", BEARING, 4.1, "pitch", 8, 1.0, 9.0, {"method": "raw"}, 25600.0, "g"),
    note="after the storm",
    findings={
        "spall": Finding(State.FAULT, "A spall of 9 mm.", ("From 12 passes.",)),
        **{
            state: Finding(State(state), "So.") for state in ("check", "undecided", "sound", "note")
        },
    },
    data={"spall": {"size_mm": 9.0}, "check": {}, "undecided": {}, "sound": {}, "note": {}},
    metrics=(
        Metric("spall_mm", "Spall size", "mm", 9.0, 8.5, 9.5),
        Metric("rms", "RMS", "g", 0.25),
    ),
)


def test_bearing_and_rig_files():
    assert read_bearing(V1 / "bearing.toml") == BEARING
    assert read_bearing(V1 / "orders.toml") == ORDERS_ONLY
    assert read_rig(V1 / "rig.toml") == RIG


@pytest.mark.parametrize(("suffix", "count"), [("tdms", 7), ("npz", 7), ("mat", 7), ("csv", 1)])
def test_captures(suffix, count):
    capture = open_capture(V1 / f"capture.{suffix}")
    assert replace(capture.about, rig_toml="") == ABOUT
    assert [warning for warning in capture.warnings if "1 gap" not in warning] == []
    assert tomllib.loads(capture.about.rig_toml) == tomllib.loads(
        (V1 / "rig.toml").read_text("utf-8")
    )
    for found, stored in zip(capture.channels, CHANNELS[:count], strict=True):
        assert (found.info, found.gaps) == (stored.info, stored.gaps)
        np.testing.assert_array_equal(found.read(), stored.samples)


def test_history(tmp_path):
    history = History(Path(shutil.copy(V1 / "history.sqlite", tmp_path)))  # opening may migrate it
    assert (history.places(), history.records(PLACE)) == ([PLACE], [RECORD])
    assert history.limits(PLACE) == {("spall_mm", "mm"): 12.0}
    (curve,) = history.curves(RECORD.id)
    np.testing.assert_equal(vars(curve), vars(CURVE))
