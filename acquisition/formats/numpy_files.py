"""NumPy's NPY and NPZ files. Nothing is ever unpickled."""

import math
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.lib import format as npy

from acquisition.capture import Capture
from acquisition.formats import limits
from acquisition.formats.disk import Interleaved
from acquisition.formats.variables import Numbers, Value, flatten, matrix, variables_capture
from analysis.errors import InputError
from analysis.progress import Progress

if TYPE_CHECKING:
    from zipfile import ZipFile

_PICKLED = (
    "It holds Python objects, which are not opened because they can run code. "
    "Save plain arrays of numbers."
)


def _header(file: IO[bytes], size: int) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether the first axis runs fastest, and the type."""
    read = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    shape, fortran_order, dtype = read(file)
    promised = file.tell() + math.prod(shape) * dtype.itemsize
    if promised > size and not dtype.hasobject:
        raise InputError(
            f"It is cut short: its header promises {promised:,} bytes, and it has {size:,}. "
            "Copy it again."
        )
    return shape, fortran_order, dtype


def read_npy(path: Path, progress: Progress) -> Capture:
    """A vector, a matrix whose longer axis is time, or records with a field for each column."""
    with path.open("rb") as file:
        shape, fortran_order, dtype = _header(file, path.stat().st_size)
        start = file.tell()
    if dtype.hasobject:
        raise InputError(_PICKLED)
    size, count = dtype.itemsize, math.prod(shape)

    def column(axis: int, position: int) -> Interleaved:
        length = shape[axis]
        if (math.prod(shape[:axis]) > 1) == fortran_order:  # the channels take turns
            return Interleaved(
                path, start + position * size, count // length * size, length, dtype.str
            )
        return Interleaved(path, start + position * length * size, size, length, dtype.str)

    if dtype.fields and len(shape) == 1:
        fields = {name: field[:2] for name, field in dtype.fields.items()}
        variables: dict[str, Value] = {
            name: Numbers([Interleaved(path, start + offset, size, count, kind.str)])
            if kind.kind in "biuf"
            else None
            for name, (kind, offset) in fields.items()
        }
        return variables_capture(variables)
    numbers = matrix(shape, column) if dtype.kind in "biuf" else None
    if numbers is None:
        raise InputError(
            f"It holds no time signal, but an array of {dtype.name} shaped {shape}. "
            "Save real numbers shaped (samples,), (samples, channels) or (channels, samples)."
        )
    return variables_capture({"": numbers})


def read_npz(path: Path, progress: Progress) -> Capture:
    """The arrays of an archive, which is read whole."""
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return _read_archive(archive, path.stat().st_size, progress)
    except zipfile.BadZipFile as error:
        raise ValueError(error) from error


def _read_archive(archive: "ZipFile", size: int, progress: Progress) -> Capture:
    variables: dict[str, Value] = {}
    pickled = False
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise InputError(
            "It is a ZIP archive or an office document. Unpack it, or save the sheet as CSV."
        )
    limits.check_structure(0, len(members))
    limits.check_loaded(unpacked := sum(member.file_size for member in members))
    limits.check_packing(unpacked, size)
    for done, member in enumerate(members):
        name = member.filename.removesuffix(".npy")
        progress(done / len(members), f"Reading {name}")
        with archive.open(member) as file:
            if _header(file, member.file_size)[2].hasobject:
                variables[name], pickled = None, True
                continue
            file.seek(0)
            flatten(name, npy.read_array(file, allow_pickle=False), variables)
    if pickled and not any(isinstance(value, Numbers) for value in variables.values()):
        raise InputError(_PICKLED)
    return variables_capture(variables)
