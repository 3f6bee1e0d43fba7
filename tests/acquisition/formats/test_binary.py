import gzip
import pickle
import struct
import wave

import h5py
import numpy as np
import pytest
from scipy.io import savemat, wavfile

from acquisition.formats import open_capture, opening
from analysis.errors import InputError
from tests.acquisition.formats.resaving import read_back, table
from tests.acquisition.formats.specimens import write_lvm, write_mat73, write_uff

VALUES = table(3, 500, 3)
SIGNAL = VALUES[:, 0]
TIME = np.arange(500) / 250


@pytest.fixture(params=["5", "7.3", "npz"])
def read(request, tmp_path):
    """Saves variables in each format that has them, and opens the file."""

    def flat(variables, prefix=""):
        for name, value in variables.items():
            if isinstance(value, dict):
                yield from flat(value, f"{prefix}{name}.")
            else:
                yield prefix + name, value

    def save_and_open(**variables):
        path = tmp_path / "a.bin"
        if request.param == "5":
            savemat(path, variables, do_compression=True)
        elif request.param == "7.3":
            write_mat73(path, variables)
        else:
            with path.open("wb") as file:
                np.savez(file, **dict(flat(variables)))
        return open_capture(path)

    return save_and_open


def described(capture):
    return [(c.name, c.info.unit, c.info.rate_hz) for c in capture.channels]


def test_a_struct_with_its_rate_and_shaft_speed(read):
    capture = read(bearing={"gs": SIGNAL, "sr": 48828.0, "rate": 25.0, "load": "0"}, BPFO=81.1)
    assert (described(capture), capture.about.rpm) == ([("bearing.gs", "g", 48828)], 1500)
    np.testing.assert_array_equal(capture.channel("gs").read(), SIGNAL)


def test_scalars_and_short_lists_are_no_channels(read):
    capture = read(X1_DE_time=SIGNAL, X1RPM=1797.0, orders=np.array([3.5, 5.4, 2.3, 0.4]))
    assert (described(capture), capture.about.rpm) == ([("X1_DE_time", "", None)], 1797)


@pytest.mark.parametrize(
    "beside",
    [{"t": TIME}, {"time_ms": TIME * 1000}, {"Fs": 250}, {"dt": 0.004}, {"info": {"fs": 250.0}}],
)
def test_a_rate_or_time_beside_the_signal(read, beside):
    assert described(read(x=SIGNAL, unit="m/s2", **beside)) == [("x", "m/s²", 250)]


def test_each_signal_takes_its_own_rate(read):
    capture = read(a={"x": SIGNAL, "fs": 10.0}, b=SIGNAL, c=SIGNAL, fs_b=20.0, c_fs=30.0)
    assert [channel.rate_hz for channel in capture.channels] == [10, 20, 30]


@pytest.mark.parametrize("lying", [False, True])
def test_a_matrix_whose_first_column_is_time(read, lying):
    matrix = np.column_stack([TIME, VALUES])
    capture = read(data=matrix.T if lying else matrix)
    np.testing.assert_array_equal(read_back(capture), VALUES)
    assert capture.channels[0].rate_hz == 250


def test_a_lone_time_vector_holds_pulse_times(read):
    assert described(read(t=TIME**1.1, ppr=64.0)) == [("t", "s", None)]


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"a": 1.0, "b": np.arange(4.0)}, "no time signal"),
        ({"cube": np.ones((20, 20, 20))}, "no time signal"),
        ({"f": np.arange(500.0), "psd": SIGNAL**2}, "a spectrum"),
        ({"psd": SIGNAL**2, "freq": np.arange(500.0)}, "a spectrum"),
        ({"wide": np.ones((1100, 1200), "u1")}, "limit is 1,024"),
    ],
)
def test_what_is_no_signal_is_refused(read, variables, cause):
    with pytest.raises(InputError, match=cause):
        read(**variables)


@pytest.mark.parametrize("write", [savemat, write_mat73])
def test_deep_nesting_is_refused(tmp_path, write):
    nest = {"x": SIGNAL}
    for _ in range(20):
        nest = {"a": nest}
    write(tmp_path / "a.mat", nest)
    with pytest.raises(InputError, match="16 levels"):
        open_capture(tmp_path / "a.mat")


def test_a_struct_array_with_names_and_a_list_of_column_names(tmp_path):
    records = np.array([("left", "g", SIGNAL), ("right", "V", SIGNAL)], "O,O,O")
    records.dtype.names = ("Name", "Unit", "Data")
    savemat(tmp_path / "a.mat", {"Y": records})
    capture = open_capture(tmp_path / "a.mat")
    assert [capture.channel(name).info.unit for name in ("left", "right")] == ["g", "V"]
    savemat(tmp_path / "b.mat", {"data": VALUES, "names": np.array(["a", "b", "c"], object)})
    assert [channel.name for channel in open_capture(tmp_path / "b.mat").channels] == list("abc")


def test_a_wrong_type_code_does_not_reach_scipy(tmp_path):
    savemat(tmp_path / "a.mat", {"x": SIGNAL})
    raw = (tmp_path / "a.mat").read_bytes()
    (tmp_path / "a.mat").write_bytes(raw.replace(*(struct.pack("<II", n, 4000) for n in (9, 200))))
    with pytest.raises(InputError, match="damaged"):
        open_capture(tmp_path / "a.mat")


def test_links_out_of_a_file_are_not_followed(tmp_path):
    other = write_mat73(tmp_path / "other.mat", {"far": SIGNAL})
    with h5py.File(write_mat73(tmp_path / "a.mat", {"near": SIGNAL}), "r+") as file:
        file["far"] = h5py.ExternalLink(str(other), "/far")
    assert [channel.name for channel in open_capture(tmp_path / "a.mat").channels] == ["near"]


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "i2"])
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("lying", [False, True])
def test_npy_in_any_order(tmp_path, dtype, order, lying):
    values = VALUES.astype(dtype)
    np.save(tmp_path / "a.npy", np.asarray(values.T if lying else values, order=order))
    np.testing.assert_array_equal(read_back(open_capture(tmp_path / "a.npy")), values)


@pytest.mark.parametrize("slow", [np.sin(np.arange(30_000) / 5000), np.arange(30_000) / 20 % 360])
def test_a_signal_that_only_starts_by_rising_is_no_time(tmp_path, slow):
    for values in (slow[:, None], np.column_stack([slow, np.cos(slow)])):
        np.save(tmp_path / "a.npy", values)
        capture = open_capture(tmp_path / "a.npy", rate_hz=100)
        np.testing.assert_array_equal(read_back(capture), values)
        assert capture.channels[0].rate_hz == 100


def test_a_value_for_each_channel_is_no_channel(read):
    assert len(read(gauges=table(0, 200, 20), places=18.0 * np.arange(20)).channels) == 20


def test_numbered_variables_keep_their_order(read):
    capture = read(**{f"gauge{n}": SIGNAL for n in range(1, 13)})
    assert (capture.channel(2).name, capture.warnings) == ("gauge2", ())


def test_npy_records(tmp_path):
    np.save(tmp_path / "a.npy", np.rec.fromarrays([TIME, SIGNAL], names="time,accel_g"))
    capture = open_capture(tmp_path / "a.npy")
    assert described(capture) == [("accel_g", "g", 250)]
    np.testing.assert_array_equal(capture.channels[0].read(), SIGNAL)


def test_nothing_is_unpickled(tmp_path, monkeypatch):
    objects = np.array([{"x": SIGNAL}], dtype=object)
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", x=objects)
    np.savez(tmp_path / "mixed.npz", x=SIGNAL, meta=objects)
    write_lvm(tmp_path / "a.lvm", [SIGNAL], 0.01)
    (tmp_path / "a.lvm.pkl").write_bytes(pickle.dumps({"Segments": 0}))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    for name in ("a.npy", "a.npz"):
        with pytest.raises(InputError, match="Python objects"):
            open_capture(tmp_path / name)
    assert "meta" in open_capture(tmp_path / "mixed.npz").warnings[0]
    assert len(open_capture(tmp_path / "a.lvm").channels[0]) == 500
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_wav_of_whole_numbers_equals_scipy(tmp_path, width):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((2, width, 44100, 0, "NONE", ""))
        file.writeframes(np.random.default_rng(0).bytes(200 * width))
    counts = wavfile.read(tmp_path / "a.wav")[1]
    expected = counts / 128 - 1 if width == 1 else counts / -float(np.iinfo(counts.dtype).min)
    capture = open_capture(tmp_path / "a.wav")
    np.testing.assert_array_equal(read_back(capture), expected)
    assert (capture.channels[1].rate_hz, capture.channels[1].info.full_scale) == (44100, 1)


def test_a_wav_that_was_cut_keeps_what_is_there(tmp_path):
    wavfile.write(tmp_path / "a.wav", 1000, VALUES)
    (tmp_path / "a.wav").write_bytes((tmp_path / "a.wav").read_bytes()[:-50])
    capture = open_capture(tmp_path / "a.wav")
    np.testing.assert_array_equal(read_back(capture), VALUES[:497])
    assert "cut short" in capture.warnings[0]


@pytest.mark.parametrize("suffix", [".npy", ".wav", ".mat"])
def test_long_files_stay_on_the_disk(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(opening, "IN_MEMORY_BYTES", 1000)
    values, path = table(0, 60_000), tmp_path / f"a{suffix}"
    {
        ".npy": lambda: np.save(path, values),
        ".wav": lambda: wavfile.write(path, 1000, values),
        ".mat": lambda: write_mat73(path, {"x": values}),
    }[suffix]()
    channel = open_capture(path).channels[1]
    np.testing.assert_array_equal(channel.read(59_000, 70_000), values[59_000:, 1])
    assert channel.read(5, 5).size == 0
    path.unlink()
    with pytest.raises(InputError, match="moved"):
        channel.read(0, 10)


@pytest.mark.parametrize("binary", [False, True])
def test_uff_keeps_time_signals_and_names_the_rest(tmp_path, binary):
    write_uff(tmp_path / "a.uff", SIGNAL, 250, binary, func_type=9)
    with pytest.raises(InputError, match="power spectral density, not a time signal"):
        open_capture(tmp_path / "a.uff")
    capture = open_capture(write_uff(tmp_path / "a.uff", SIGNAL, 25600, binary))
    assert described(capture) == [("Probe", "g", 25600)]
    np.testing.assert_allclose(capture.channels[0].read(), SIGNAL, rtol=1e-5)
    assert "power spectral density" in capture.warnings[0]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_resaved_uff_and_lvm(tmp_path, change):
    uff = write_uff(tmp_path / "a.uff", SIGNAL, 250, ordinate_axis_units_lab="m/s2")
    lvm = write_lvm(tmp_path / "a.lvm", [SIGNAL], 0.004)
    for path in (uff, lvm):
        text = path.read_text("utf-8").replace("m/s2", "m/s²").replace("\tg\t", "\tm/s²\t")
        path.write_bytes(change(text))
        capture = open_capture(path)
        assert described(capture) == [("Probe", "m/s²", 250)]
        np.testing.assert_allclose(capture.channels[0].read(), SIGNAL, rtol=1e-5)


@pytest.mark.parametrize("separator", ["\t", ","])
@pytest.mark.parametrize("restart", [False, True])
def test_lvm_segments_are_joined(tmp_path, separator, restart):
    path = write_lvm(tmp_path / "a.lvm", np.split(SIGNAL, 5), 1 / 25600, separator, restart)
    capture = open_capture(path)
    assert (described(capture), capture.warnings) == ([("Probe", "g", 25600)], ())
    np.testing.assert_array_equal(capture.channels[0].read(), SIGNAL)
