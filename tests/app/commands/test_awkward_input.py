"""Other people's files, names and machines, as a script meets them."""

import os
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import PureWindowsPath

import numpy as np
import pytest

from acquisition.formats import open_capture
from app.catalog import bearing_files, find_bearing, save_bearing
from app.inspection import taken_at
from tests.support import saved, simulated

RNG = np.random.default_rng(0)
MACHINE = ("--rpm", 1797, "--bearing", "6205")
BLADE = ("--turbine", "T7", "--position", "A")


def written(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.7g", ",", header=header, comments="")
    return path


@pytest.mark.parametrize("name", ["rpm", "temperature", "wind [m/s]"])
def test_an_operating_condition_is_not_judged_in_place_of_the_vibration(cli, tmp_path, name):
    capture = simulated(seconds=2)
    signal, rate_hz = capture.channels[0].read(), capture.channels[0].rate_hz
    path = written(tmp_path / "a.csv", f"{name},x", RNG.normal(20, 1, signal.size), signal)
    flags = ("--rate", rate_hz, "--rpm", capture.about.rpm, "--bearing", capture.about.bearing.name)
    found = cli("diagnose", path, *flags, "--json").json
    assert (found["channel"], found["verdict"]) == ("x", "outer")


def test_a_missing_rate_is_one_message_with_its_cause(cli, tmp_path):
    times = np.cumsum(RNG.uniform(0.5, 1.5, 500)) / 1000
    uneven = written(tmp_path / "uneven.csv", "time,x", times, RNG.normal(size=500))
    pulses = written(tmp_path / "pulses.csv", "", times)
    for path, words in ((uneven, ("time is uneven", "--rate")), (pulses, ("pitchscope ias",))):
        run = cli("diagnose", path, *MACHINE)
        assert (run.code, run.err.count("\n")) == (2, 1)
        assert [run.err.count(each) for each in words] == [1] * len(words)


def test_an_error_keeps_the_files_warnings(cli, tmp_path):
    path = saved(tmp_path / "a.tdms", seconds=3)
    path.write_bytes(path.read_bytes()[:-50_000])
    run = cli("diagnose", path, "--start", 2.9)
    assert (run.code, run.err.count("\n")) == (2, 1) and "was not closed" in run.err


def test_a_data_folder_that_cannot_be_made_stops_no_analysis(cli, tmp_path, monkeypatch):
    path = saved(tmp_path / "a.tdms", seconds=1)
    monkeypatch.setenv("PITCHSCOPE_HOME", str(path / "home"))
    assert cli("diagnose", path, *MACHINE).code == 0
    run = cli("history", "add", path, "--site", "Moor", *BLADE)
    assert run.code == 2 and "history" in run.err


@pytest.mark.parametrize("name", ["aux", "CON", "Com1", "nul ", "a/b:c?", "6.2"])
def test_any_bearing_name_is_a_file_name_on_windows(name):
    bearing = replace(find_bearing("6205"), name=name)
    assert save_bearing(bearing, lambda question: False)
    stem = PureWindowsPath(bearing_files()[name].name).stem
    assert stem.strip().upper() not in ("AUX", "CON", "COM1", "NUL")
    assert find_bearing(name).geometry == bearing.geometry


def test_letter_case_parts_no_site_in_any_alphabet(cli, tmp_path):
    path = saved(tmp_path / "a.tdms", seconds=1)
    for site in ("Nørrekær Süd", "NØRREKÆR SÜD"):
        assert cli("history", "add", path, "--site", site, *BLADE, "--note", site).code == 0
    assert [b["site"] for b in cli("history", "list", "--json").json["bearings"]] == [
        "Nørrekær Süd"
    ]
    shown = cli("history", "show", "--site", "nørrekær süd", *BLADE, "--json").json
    assert len(shown["inspections"]) == 2


def test_wildcards_work_without_a_shell_that_expands_them(cli, tmp_path):
    for name in ("a.tdms", "b[1].tdms"):
        saved(tmp_path / "[old]" / name, seconds=1)
    for name, kept in (("*.tdms", 2), ("b[1].tdms", 1)):
        run = cli("history", "add", tmp_path / "[old]" / name, "--site", "Moor", *BLADE, "--json")
        assert run.json["kept"] == kept


@pytest.mark.parametrize("date", ["0001-01-01", "1926-03-01", "9999-01-01", "1.3.2026"])
def test_an_impossible_date_is_bad_input(cli, tmp_path, date):
    run = cli("history", "add", tmp_path, "--site", "Moor", *BLADE, "--date", date)
    assert run.code == 2 and "like 2026-03-02" in run.err


def test_a_file_without_a_date_gets_none_that_windows_cannot_show(tmp_path):
    path = saved(tmp_path / "a.tdms", seconds=1)
    os.utime(path, (0, 0))
    assert taken_at(open_capture(path)) >= datetime(1970, 1, 3, tzinfo=UTC)


def test_nothing_is_written_for_a_length_without_samples(cli, tmp_path):
    for command in (("simulate", "outer"), ("record", "--source", "sim")):
        assert cli(*command, "--seconds", 1e-9, "-o", tmp_path / "a.tdms").code == 2
    assert cli("simulate", "outer", "--seconds", 1e30, "-o", tmp_path / "a.tdms").code == 2
    assert list(tmp_path.iterdir()) == []
