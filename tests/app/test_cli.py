import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from app import qt_start
from app.analyses.table import ANALYSES
from app.cli import COMMANDS
from app.log import log_path
from tests.support import ROOT, saved


@pytest.fixture
def noise(tmp_path):
    np.save(tmp_path / "noise.npy", 1 + np.random.default_rng(0).standard_normal(24_000))
    return tmp_path / "noise.npy"


@pytest.mark.parametrize("name", [*COMMANDS, *(k for k, e in ANALYSES.items() if e.command)])
def test_every_command_is_listed_and_has_help(cli, name):
    assert f"  {name} " in cli("--help").out
    assert cli(name, "--help").out.startswith(f"usage: pitchscope {name}")


def test_info_includes_the_mean_in_the_rms(cli, noise):
    (channel,) = cli("info", noise, "--rate", 12_000, "--json").json["channels"]
    assert (channel["rate_hz"], channel["samples"]) == (12_000, 24_000)
    assert channel["rms"] == pytest.approx(np.sqrt(np.mean(np.load(noise) ** 2)))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--rpm 600 --bearing 6205", "--rate"),
        ("--rate 12000 --bearing 6205", "--rpm"),
        ("--rate 12000 --rpm 600", "--bearing"),
        ("--rate 0", "above zero"),
        ("--rate nan", "not a number"),
        ("--rate 12000 --rpm 600 --bearing 6206", "pitch-1m"),
        ("--rate 12000 --rpm 600 --orders 1,2,3", "four numbers"),
        ("--rate 12000 --rpm 600 --bearing 6205 --channel 4", "no channel"),
        ("--rate 12000 --rpm 600 --bearing 6205 --start 9", "no samples"),
        ("--start 2 --stop 1", "after --start"),
        ("--colour red", "--colour"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, noise, flags, cause):
    run = cli("diagnose", noise, *flags.split(), "--json")
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_a_mistyped_command_opens_no_window(cli):
    run = cli("diagnos")
    assert run.code == 2
    assert "no command or file 'diagnos'" in run.err


def test_a_failure_of_ours_points_to_the_log(cli, noise, monkeypatch):
    monkeypatch.setitem(ANALYSES, "levels", replace(ANALYSES["levels"], run=lambda *_: 1 / 0))
    run = cli("levels", noise)
    assert run.code == 1
    assert str(log_path()) in run.err and "Traceback" not in run.err
    assert "ZeroDivisionError" in log_path().read_text("utf-8")


def test_a_simulated_capture_needs_no_flags_and_is_labelled(cli, tmp_path):
    path = tmp_path / "a.tdms"
    assert cli("simulate", "outer", "-o", path, "--set", "vibration.fault=inner").code == 0
    found = cli("diagnose", path, "--json").json
    assert (found["verdict"], found["simulated"]) == ("inner", True)
    assert "exists already" in cli("simulate", "outer", "-o", path).err
    assert "no setting 'snr'" in cli("simulate", "outer", "-o", "b", "--set", "vibration.snr=1").err


def test_commands_that_draw_nothing_import_no_qt(tmp_path):
    path = str(saved(tmp_path / "a.tdms", seconds=1))
    script = (
        "import sys; from app.cli import main;"
        f"codes = [main([name, {path!r}]) for name in ('info', 'diagnose', 'spall')];"
        "sys.exit(any(codes) or 'PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def test_the_demo_finds_the_spall_and_the_crack(cli, qapp, tmp_path):
    found = cli("demo", "--screenshot", tmp_path / "demo.png", "--json").json["findings"]
    assert found["spall"]["size_mm"] == pytest.approx(9, rel=0.05)
    assert found["strain"]["cracked_segments"] == [7]
    assert (tmp_path / "demo.png").stat().st_size > 50_000


def test_a_missing_system_library_is_named(monkeypatch):
    def load(name):
        if "icccm" in name or "keysyms" in name:
            raise OSError(name)

    monkeypatch.setattr(qt_start.ctypes, "CDLL", load)
    monkeypatch.setattr(qt_start.sys, "platform", "linux")
    monkeypatch.setattr(qt_start.os, "environ", {"DISPLAY": ":0"})
    platform, advice = qt_start._platform(on_screen=True)
    assert platform == "offscreen"
    assert advice.endswith("apt install libxcb-icccm4 libxcb-keysyms1")
