from dataclasses import replace
from datetime import UTC, datetime

import pytest

from acquisition.bearing_file import write_bearing
from acquisition.rig import Calibration, Rig, RigChannel, Sensor, read_rig, write_rig
from acquisition.rig.problems import check_rig, find_problems
from analysis.errors import InputError
from app.catalog import find_bearing
from app.sources import load_rig, rig_files

GAUGE = '[[channel]]\nname = "G1"\nsensor = "gauge"\ninput = "Dev1/ai0"\ngauge_factor = 2.1\n'


def rig_from(text, folder, encoding="utf-8"):
    (folder / "r.toml").write_text(text, encoding)
    return load_rig(folder / "r.toml")


def test_every_preset_is_complete_and_survives_saving(tmp_path):
    assert len(rig_files()) == 6
    for path in rig_files().values():
        rig = load_rig(path)
        write_rig(tmp_path / "copy.toml", rig)
        assert find_problems(rig) == [] and read_rig(tmp_path / "copy.toml") == rig


def test_every_setting_survives_also_in_an_unfinished_rig(tmp_path):
    calibration = Calibration(-1.2345678912e-4, 1.0123, datetime(2026, 3, 1, 9, 30, tzinfo=UTC))
    gauge = RigChannel.usual(Sensor.GAUGE, 'µ "7"\\')
    channels = (
        *(RigChannel.usual(sensor, "") for sensor in Sensor),
        replace(gauge, enabled=False, lead_ohm=0.0, ring_angle_deg=0.0, calibration=calibration),
        RigChannel(name="e", sensor=Sensor.ENCODER, terminal="/Dev1/PFI0", glitch_filter_us=2.5),
    )
    rig = Rig(title="A\nB", channels=channels, shunt_ohm=5e4, shunt_location="R4", note="Ω")
    write_rig(tmp_path / "r.toml", rig)
    assert read_rig(tmp_path / "r.toml") == rig


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_spelling_and_encoding_do_not_matter(tmp_path, encoding):
    typed = GAUGE.replace("gauge_factor", "Gage-Factor").replace('"gauge"', '" Gauge"')
    typed = typed.replace("[[channel]]", "[[Channels]]")
    assert rig_from(typed, tmp_path, encoding) == rig_from(GAUGE, tmp_path)


def test_a_bearing_file_is_found_beside_the_rig(tmp_path):
    write_bearing(tmp_path / "mine.toml", find_bearing("6205"))
    assert rig_from(f'bearing = "mine.toml"\n{GAUGE}', tmp_path).bearing == find_bearing("6205")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format_version = 2\n" + GAUGE, "newer Pitchscope"),
        ('bearing = "nope"\n' + GAUGE, "no bearing or file 'nope'"),
        ("rmp = 4\n" + GAUGE, "no setting 'rmp'"),
        ("rpm = nan\n" + GAUGE, "speed must be from"),
        ("strain_rate_hz = 1\n" + GAUGE, "strain rate must be from"),
        ("rpm = 4", "No channel"),
        (GAUGE + "rpm = 4", "'rpm' belongs above the first"),
        (GAUGE + "lead_ohms = 1", "Is 'lead_ohm' meant"),
        (GAUGE + "sensitivity_mv_per_g = 100", r"\(gauge\) has no setting"),
        (GAUGE + 'enabled = "no"', "true or false"),
        (GAUGE + "shunt_gain = 1.01", "without zero_v"),
        (GAUGE + "zero_v = 0\nshunt_gain = 0", "calibrate it again"),
        (GAUGE + GAUGE, "same name"),
        (GAUGE + GAUGE.replace("G1", "G2").replace("Dev1", "DEV1"), "'G1' already uses"),
        (GAUGE.replace("2.1", "true"), "must be a number"),
        (GAUGE.replace("2.1", "2100"), "gauge factor must be from"),
        (GAUGE.replace("gauge_factor = 2.1", ""), "give the gauge factor"),
        (GAUGE.replace('"gauge"', '"mic"'), "needs a sensor, one of"),
        (GAUGE.replace("[[channel]]", "[channel]"), "double brackets"),
    ],
)
def test_mistakes_are_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        check_rig(rig_from(text, tmp_path))


def test_rewiring_a_gauge_drops_its_calibration():
    gauge = replace(RigChannel.usual(Sensor.GAUGE, "G"), calibration=Calibration(1e-4))
    assert gauge.changed("name", "H").changed("gauge_factor", 2.1).calibration
    for key, value in (("input", "Dev1/ai1"), ("resistance_ohm", 350), ("sensor", Sensor.ANGLE)):
        assert gauge.changed(key, value).calibration is None
