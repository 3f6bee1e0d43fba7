import gzip
import subprocess
import sys
from contextlib import suppress
from datetime import datetime

import numpy as np
import pytest

from acquisition.capture import Capture, Channel, ChannelInfo, Kind
from acquisition.formats import answered, limits, looks_like_capture, open_capture, questions
from analysis.errors import InputError
from tests.acquisition.formats.independent import difference
from tests.acquisition.formats.resaving import read_back, resave, table
from tests.acquisition.formats.specimens import damaged, specimens
from tests.support import ROOT


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    return specimens(tmp_path_factory.mktemp("specimens"))


def test_real_files_equal_an_independent_read(data):
    paths = [*data.glob("formats/*"), *data.glob("strain/*")]
    for folder in ("cwru", "hit/mfs", "ims", "mfpt", "tooth-times", "uestc"):
        paths.append(min((data / folder).iterdir()))
    found = {path.name: difference(path, open_capture, InputError) for path in paths}
    assert {name: fault for name, fault in found.items() if fault} == {}


def test_the_content_decides_the_format(sound_files, tmp_path):
    for path in sound_files:
        expected = open_capture(path).channels[0].read()
        for name in ("wrong.csv", "no suffix"):
            (tmp_path / name).write_bytes(path.read_bytes())
            np.testing.assert_array_equal(
                open_capture(tmp_path / name).channels[0].read(), expected
            )


@pytest.mark.filterwarnings("error")
def test_damaged_files_raise_only_input_errors(sound_files, tmp_path):
    rng, opened = np.random.default_rng(0), 0
    for path in sound_files:
        for _ in range(25):
            (tmp_path / path.name).write_bytes(damaged(path.read_bytes(), rng))
            with suppress(InputError):
                opened += any(c.read().size for c in open_capture(tmp_path / path.name).channels)
    assert 0 < opened < 25 * len(sound_files)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"", "empty"),
        ("a.csv", np.random.default_rng(0).bytes(4000), "no format"),
        ("a.mat", b"<html>404 not found</html>", "named like a MAT file"),
        ("a.tdms", bytes(4000), "named like a TDMS file"),
        ("a.mat", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("a.csv.gz", gzip.compress(b"1.5\n2.5\n" * 99)[:-9], "cut short"),
        ("a.csv", b"1.5," * 1100 + b"1\n" + (b"1.5," * 1100 + b"1\n") * 300, "limit is 1,024"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_files_are_refused_with_their_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"'{name}'.*{cause}"):
        open_capture(tmp_path / name)


def test_no_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no file"):
        open_capture(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        open_capture(tmp_path)


def test_files_that_swell_beyond_reason_are_refused(tmp_path, monkeypatch):
    from scipy.io import savemat

    monkeypatch.setattr(limits, "ANY_PACKING_BYTES", 1_000_000)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"0\n" * 4_000_000))
    np.savez_compressed(tmp_path / "a.npz", x=np.zeros(1_000_000))
    savemat(tmp_path / "a.mat", {"s": {"x": np.zeros(1_000_000)}}, do_compression=True)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="300 times"):
            open_capture(path)


def test_a_name_that_is_a_time(tmp_path):
    path = tmp_path / "2004.02.12.10.32.39"
    np.savetxt(path, table(0), "%.3f", "\t")
    assert looks_like_capture(path)
    assert open_capture(path).about.started_at == datetime(2004, 2, 12, 10, 32, 39)


def test_what_looks_like_a_capture(sound_files, tmp_path):
    assert all(map(looks_like_capture, sound_files))
    others = {
        "README": b"Words.\n" * 9,
        "a.tdms_index": b"TDSh",
        "a.xlsx": b"PK\3\4",
        "._a.csv": b"",
    }
    for name, content in others.items():
        (tmp_path / name).write_bytes(content)
    assert not any(map(looks_like_capture, [tmp_path, *tmp_path.iterdir()]))


def test_a_given_rate_and_unit_win_with_a_warning(tmp_path):
    path = resave(tmp_path / "a.csv", table(0), 100, "g")
    assert open_capture(path, rate_hz=100, unit="G").warnings == ()
    capture = open_capture(path, rate_hz=200, unit="m/s2")
    assert {(c.rate_hz, c.info.unit) for c in capture.channels} == {(200, "m/s²")}
    assert "says 100 Hz" in capture.warnings[0] and "says g" in capture.warnings[1]
    np.testing.assert_array_equal(read_back(capture), table(0))
    for wrong in ({"rate_hz": 0}, {"rate_hz": np.nan}, {"unit": "furlong"}):
        with pytest.raises(InputError):
            open_capture(path, **wrong)


def test_answers_leave_other_channels_alone():
    infos = [
        ChannelInfo("a"),
        ChannelInfo("oil", "°C"),
        ChannelInfo("angle"),
        ChannelInfo("encoder", "s", kind=Kind.COUNTER),
    ]
    capture = Capture(tuple(Channel(info, np.ones(3)) for info in infos))
    assert [question.key for question in questions(capture)] == ["rate_hz", "unit"]
    capture = answered(capture, rate_hz=50, unit="microstrain")
    assert [(c.info.unit, c.info.rate_hz) for c in capture.channels] == [
        ("µε", 50),
        ("°C", 50),
        ("", 50),
        ("s", None),
    ]
    assert (capture.channels[0].info.kind, questions(capture)) == (Kind.STRAIN, ())


def test_opening_text_imports_no_other_reader(tmp_path):
    path = resave(tmp_path / "a.csv", table(0), 100, "g")
    script = (
        "import sys; from acquisition.formats import open_capture; open_capture(sys.argv[1]); "
        "print(sorted({'scipy', 'h5py', 'pyuff', 'nptdms', 'lvm_read'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], cwd=ROOT).strip() == b"[]"


def test_a_given_unit_also_mends_a_file_that_names_another_quantity():
    wrong = Capture((Channel(ChannelInfo("x", "N", 10.0, Kind.OTHER), np.zeros(20)),))
    assert answered(wrong, unit="g").channels[0].info.kind is Kind.VIBRATION
