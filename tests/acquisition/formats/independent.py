"""The real recordings, read with none of our code and with each file's layout spelled out."""

import gzip
import struct

import numpy as np
from nptdms import TdmsFile
from scipy.io import loadmat

REFUSED = {"sample_dataset58_psd.uff": "power spectral density", "testfile1.mat": "no time signal"}


def _cells(text, skip, separator, columns):
    rows = [line.split(separator) for line in text.splitlines()[skip:] if line.strip()]
    return [np.array([float(row[i].replace(",", ".")) for row in rows]) for i in columns]


def _tdms(path):
    channels = (c for group in TdmsFile.read(path).groups() for c in group.channels())
    return [c[:] for c in channels if len(c) and c.dtype.kind in "biuf" and c.name != "Time"]


def _mat(path):
    variables = loadmat(path)
    if "bearing" in variables:
        return [variables["bearing"]["gs"][0, 0].ravel()]
    return [value.ravel() for value in variables.values() if np.size(value) > 1000]


def independent_read(path):
    """The samples of each channel, and the rate that the first has by the data's own notes."""
    if path.suffix == ".tdms":
        return _tdms(path), ...
    if path.suffix == ".mat":
        rates = {"uestc": 20000, "mfpt": 97656 if "_vload" not in path.name else 48828}
        return _mat(path), rates.get(path.parent.name)
    raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    text = raw.decode("latin-1")
    if path.name == "Sample_UFF58b_bin.uff":
        return [np.array(struct.unpack_from("<79292f", raw.split(b"\n", 13)[13]))], 65536
    if path.suffix == ".uff":
        return [np.array(" ".join(text.splitlines()[13:-1]).split(), dtype=float)], 20000
    *layout, rate_hz = {
        "REC3603_ch2.txt": (16, "\t", [1], 25600),
        "pronostia_comma.csv": (0, ",", [4, 5], 25600),
        "pronostia_semicolon.csv": (0, ";", [4, 5], 25600),
        "multi_time_column.lvm": (23, "\t", [1, 3], 51200),
        "short.lvm": (23, "\t", [1, 2], 25600),
        "with_comments.lvm": (23, "\t", [1, 2, 3], None),
        "fibre-optic-72ch.txt.gz": (1, "\t", range(4, 76), 20),
        "ims": (0, "\t", range(4), None),
        "tooth-times": (1, ",", range(3), None),
    }[path.name if path.parent.name in ("formats", "strain") else path.parent.name]
    return _cells(text, *layout), rate_hz


def difference(path, open_capture, refusal):
    """How `open_capture` departs from the independent read; None if it does not."""
    try:
        channels = open_capture(path).channels
    except refusal as error:
        return None if REFUSED.get(path.name, "\0") in str(error) else str(error)
    if path.name in REFUSED:
        return "opened, though it holds no time signal"
    expected, rate_hz = independent_read(path)
    if len(expected) != len(channels):
        return f"{len(channels)} channels, not {len(expected)}"
    if rate_hz is not ... and channels[0].info.rate_hz != rate_hz:
        return f"{channels[0].info.rate_hz} Hz, not {rate_hz}"
    pairs = zip(channels, expected, strict=True)
    unequal = [
        c.name for c, values in pairs if not np.array_equal(c.read(), values, equal_nan=True)
    ]
    return f"other values in {unequal}" if unequal else None
