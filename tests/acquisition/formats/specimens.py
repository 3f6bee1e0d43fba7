"""Small files in every format, written by other people's code, and damaged copies of them."""

import gzip

import h5py
import numpy as np
import pyuff
from scipy.io import savemat, wavfile

from tests.acquisition.formats.resaving import resave, table


def write_mat73(path, variables):
    """A file laid out as MATLAB's "save -v7.3" does it. A dict is a struct."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for key, field in value.items():
                put(node, key, field)
        elif isinstance(value, str):
            codes = np.array([[ord(letter)] for letter in value], dtype="u2")
            node, kind = group.create_dataset(name, data=codes), "char"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
    return path


def write_uff(path, values, rate_hz, binary=False, **changes):
    """Add a data set 58."""
    record = {
        "type": 58,
        "binary": int(binary),
        "id1": "Probe",
        "func_type": 1,
        "rsp_node": 1,
        "rsp_dir": 1,
        "ref_node": 1,
        "ref_dir": 1,
        "abscissa_spacing": 1,
        "abscissa_spec_data_type": 17,
        "ordinate_axis_units_lab": "g",
        "orddenom_spec_data_type": 0,
        "data": values,
        "x": np.arange(len(values)) / rate_hz,
    }
    pyuff.UFF(str(path)).write_sets(record | changes, "add")
    return path


def write_lvm(path, segments, step_s, separator="\t", restart=False):
    """A file with one channel and a header for each segment. `restart` counts each from zero."""
    name = "Tab" if separator == "\t" else "Comma"
    lines = ["LabVIEW Measurement|", f"Separator|{name}", "Decimal_Separator|.", "X_Columns|One"]
    lines.append("***End_of_Header***|")
    start_s = 0.0
    for values in segments:
        zero = 0 if restart else start_s
        lines += ["|", "Channels|1|", f"Samples|{len(values)}|", "Date|2024/03/01|"]
        lines += [f"Time|10:30:{start_s:09.6f}|", "Y_Unit_Label|g|", "X_Dimension|Time|"]
        lines += [f"X0|{zero:E}|", f"Delta_X|{step_s:E}|", "***End_of_Header***||"]
        lines.append("X_Value|Probe|Comment")
        lines += [f"{zero + n * step_s:.6f}|{value:.4f}" for n, value in enumerate(values)]
        start_s += len(values) * step_s
    path.write_text("\r\n".join(lines).replace("|", separator) + "\r\n", "ascii", newline="")
    return path


def specimens(folder):
    """A sound file of each kind."""
    values = table(0, 64)
    signal = values[:, 0]
    nested = {"run": {"x": signal, "fs": 100.0, "unit": "g"}, "both": values}
    odd = {"cell": np.array([signal, "a"], dtype=object), "z": signal * 1j, "on": signal > 0}
    savemat(folder / "plain.mat", nested | odd)
    savemat(folder / "packed.mat", nested, do_compression=True)
    savemat(folder / "old.mat", {"x": signal, "fs": 100.0}, format="4")
    write_mat73(folder / "new.mat", nested)
    np.save(folder / "a.npy", values)
    np.savez(folder / "plain.npz", x=signal, fs=100)
    np.savez_compressed(folder / "packed.npz", x=signal, fs=100)
    wavfile.write(folder / "a.wav", 8000, values.astype(np.int16))
    write_uff(folder / "text.uff", signal, 100)
    write_uff(folder / "binary.uff", signal, 100, binary=True)
    write_lvm(folder / "a.lvm", [signal[:32], signal[32:]], 0.01)
    resave(folder / "a.csv", values[:30], 100, "g", preamble=["Sample rate: 100 Hz"])
    resave(folder / "dated.csv", values[:30], 20, "g", time="dots", marks=";,", quoted=True)
    resave(folder / "wide.txt", values[:30], 20, "g", encoding="utf-16", marks=" .")
    (folder / "a.csv.gz").write_bytes(gzip.compress((folder / "a.csv").read_bytes(), mtime=0))
    return sorted(folder.iterdir())


def damaged(raw, rng):
    """`raw` cut short, or with bytes changed, zeroed, dropped or doubled."""
    data = bytearray(raw)
    at = int(rng.integers(len(data) if rng.random() < 0.5 else min(len(data), 400)))
    end = at + int(rng.integers(1, 40))
    match rng.integers(6):
        case 0:
            del data[at:]
        case 1:
            data[at:end] = bytes(end - at)
        case 2:
            del data[at:end]
        case 3:
            data[at:at] = data[at:end]
        case 4:
            data[at] = rng.integers(256)
        case _:
            for place in rng.integers(len(data), size=6):
                data[place] = rng.integers(256)
    return bytes(data)
