import csv
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.io import wavfile

from acquisition.capture import About, Capture, Channel, ChannelInfo, Kind
from acquisition.formats import open_capture
from acquisition.formats.export import save_as, write_csv, write_wav
from analysis.bearing import Bearing, Geometry
from analysis.errors import InputError

SIGNAL = np.random.default_rng(0).normal(size=300).astype(np.float32).astype(float)
GAPPED = np.r_[SIGNAL[:10], np.nan, np.nan, SIGNAL[12:]]
ABOUT = About(
    Bearing.from_geometry("Öl, =1+1", Geometry(39.04, 7.94, 9)),
    rpm=600.0,
    started_at=datetime(2024, 3, 1, tzinfo=UTC),
    simulated=True,
    truth={"size_mm": 9.0},
)
EVEN = (
    Channel(ChannelInfo("=1+1", "g", 48828.125, Kind.VIBRATION, full_scale=50.0), SIGNAL),
    Channel(ChannelInfo("time", "µε", 48828.125, Kind.STRAIN, 0, 18.0), GAPPED, ((10, 12),)),
)
COUNTER = Channel(
    ChannelInfo("encoder", "s", None, Kind.COUNTER, pulses_per_rev=8), SIGNAL[:5] ** 2
)


@pytest.mark.parametrize("suffix", [".tdms", ".csv", ".npz", ".MAT"])
def test_a_saved_capture_opens_as_it_was(tmp_path, suffix):
    sets = [EVEN, (COUNTER,)] if suffix == ".csv" else [(*EVEN, COUNTER)]
    for number, channels in enumerate(sets):
        save_as(path := tmp_path / f"{number}{suffix}", Capture(channels, ABOUT))
        capture = open_capture(path)
        assert capture.about == ABOUT
        for found, given in zip(capture.channels, channels, strict=True):
            assert (found.info, found.gaps) == (given.info, given.gaps)
            np.testing.assert_allclose(found.read(), given.read(), rtol=1e-12)
        with pytest.raises(InputError, match="exists"):
            save_as(path, Capture(channels))
        assert open_capture(path).about.simulated


def test_a_saved_csv_that_was_trimmed_still_says_simulated(tmp_path):
    save_as(path := tmp_path / "a.csv", Capture(EVEN[:1], ABOUT))
    path.write_text("".join(path.read_text("utf-8").splitlines(True)[:103]), "utf-8")
    capture = open_capture(path)
    assert (len(capture.channels[0]), capture.channels[0].rate_hz) == (100, 48828.125)
    assert capture.about.simulated and "edited" in capture.warnings[0]


def test_a_newer_description_is_refused(tmp_path):
    save_as(path := tmp_path / "a.csv", Capture(EVEN))
    path.write_text(path.read_text("utf-8").replace("format%22: 1", "format%22: 9"), "utf-8")
    with pytest.raises(InputError, match="newer Pitchscope"):
        open_capture(path)


@pytest.mark.parametrize(
    ("name", "channels", "cause"),
    [
        ("a.csv", (*EVEN, COUNTER), "one time column"),
        ("a.wav", EVEN, r"\.tdms, \.csv"),
        ("a.npz", (replace(COUNTER, samples=np.empty(0)),), "empty channel"),
        ("absent/a.mat", EVEN, "cannot be written"),
    ],
)
def test_what_cannot_be_saved_leaves_nothing(tmp_path, name, channels, cause):
    with pytest.raises(InputError, match=cause):
        save_as(tmp_path / name, Capture(channels))
    assert list(tmp_path.iterdir()) == []


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    row = ["=1+1", " @x", "-1+2", "<b>µ</b>", "-2.5", -2.5, np.int64(-3), np.nan, None]
    write_csv(tmp_path / "a.csv", ["+h"], [row])
    assert list(csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())) == [
        ["'+h"],
        ["'=1+1", "' @x", "'-1+2", "<b>µ</b>", "-2.5", "-2.5", "-3", "", ""],
    ]


def test_a_failed_export_keeps_the_earlier_file(tmp_path):
    write_csv(path := tmp_path / "a.csv", ["old"], [])
    with pytest.raises(ZeroDivisionError):
        write_csv(path, ["new"], ([1 / n] for n in (1, 0)))
    assert (path.read_text("utf-8-sig"), list(tmp_path.iterdir())) == ("old\n", [path])


@pytest.mark.parametrize("rate_hz", [1000, 25600, 400_000])
def test_sound_is_loud_playable_and_keeps_its_pitch(tmp_path, rate_hz):
    tone = 5 + 1e-4 * np.sin(2 * np.pi * 200 * np.arange(rate_hz // 10) / rate_hz)
    tone[3] = np.nan
    write_wav(tmp_path / "a.wav", tone, rate_hz)
    played_hz, sound = wavfile.read(tmp_path / "a.wav")
    assert 8000 <= played_hz <= 192_000 and 29_000 < np.abs(sound).max() < 32_767
    pitch_hz = np.abs(np.fft.rfft(sound)).argmax() * played_hz / sound.size
    assert pitch_hz == pytest.approx(200, rel=0.01)
