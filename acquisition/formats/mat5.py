"""MAT files up to version 7, read by SciPy once their structure has been checked."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from acquisition.capture import Capture
from acquisition.formats import limits
from acquisition.formats.variables import Value, flatten, variables_capture
from analysis.errors import InputError
from analysis.progress import Progress

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_COMPLEX_FLAG = 0x800


def _elements(body: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each element."""
    at = 0
    while at < len(body):
        kind, size = struct.unpack_from(f"{order}II", body, at)
        start, step = at + 8, 8 + size + -size % 8
        if kind >> 16:  # up to four bytes share their tag's eight
            kind, size, start, step = kind & 0xFFFF, kind >> 16, at + 4, 8
        if start + size > min(len(body), at + step):
            raise ValueError("an element runs beyond its variable")
        yield kind, body[start : start + size]
        at += step


def _check(body: memoryview, order: str, depth: int = 0, seen: int = 0) -> int:
    """Check one array, and count the arrays so far.

    SciPy trusts type codes and sizes, so one wrong byte in them can end the whole process.
    """
    limits.check_structure(depth, seen := seen + 1)
    if not body:
        return seen
    parts: list[tuple[int, memoryview]] = []
    for kind, content in _elements(body, order):
        seen = _check(content, order, depth + 1, seen) if kind == _MATRIX else seen
        if (kind != _MATRIX and kind not in _PLAIN_TYPES) or len(parts) > limits.MOST_VARIABLES:
            raise ValueError(f"unknown element type {kind}")
        parts.append((kind, content))
    (flags,) = struct.unpack(f"{order}I4x", parts[0][1])
    array_class, nested = flags & 0xFF, sum(kind == _MATRIX for kind, _ in parts)
    if array_class == _OPAQUE:
        sound = len(parts) == 5 and parts[4][0] == _MATRIX
    else:
        count = math.prod(struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1]))
        plain = {_CELL: 3, _FUNCTION: 3, _STRUCT: 5, _OBJECT: 6, _SPARSE: 6}.get(array_class, 4)
        if array_class in (_CELL, _STRUCT, _OBJECT, _FUNCTION):
            sound = count <= max(nested, 1)
        else:
            plain += bool(flags & _COMPLEX_FLAG)
            sound = not nested and (array_class == _SPARSE or count <= len(body))
        sound = sound and len(parts) - nested == plain and len(parts[1][1]) >= 8
    if not (sound and _CELL <= array_class <= _OPAQUE):
        raise ValueError("an array does not match its own description")
    return seen


def _variables(file: BinaryIO, size: int, order: str, progress: Progress) -> Iterator[bytes]:
    """Each variable with its tag, unpacked."""
    total = 0
    while tag := file.read(8):
        progress(file.tell() / size, "Reading variables")
        kind, length = struct.unpack(f"{order}II", tag)
        if file.tell() + length > size:
            raise InputError("It is cut short in the middle of a variable. Copy it again.")
        if kind != _COMPRESSED:
            total += length
            yield tag + file.read(length)
            continue
        unpacker, packed = zlib.decompressobj(), file.read(length)
        tag = unpacker.decompress(packed, 8)
        (length,) = struct.unpack(f"{order}4xI", tag)
        limits.check_loaded(total := total + length)
        limits.check_packing(total, size)
        yield tag + unpacker.decompress(unpacker.unconsumed_tail, length + 1)


def _check_version_4(file: BinaryIO, size: int) -> None:
    """Check that the plain matrices of a version 4 file fill it exactly."""
    file.seek(0)
    for _ in range(limits.MOST_VARIABLES):
        code, rows, columns, imaginary, name_bytes = struct.unpack("<5I", file.read(20))
        width = (8, 4, 4, 2, 2, 1)[code // 10]
        end = file.tell() + name_bytes + rows * columns * width * (1 + imaginary)
        if end >= size:
            break
        file.seek(end)
    if end != size:
        raise ValueError("its matrices do not add up to its size")
    file.seek(0)


def _load(file: BinaryIO, found: dict[str, Value]) -> None:
    from scipy.io import loadmat

    for name, item in loadmat(file, simplify_cells=True).items():
        if not name.startswith("__"):
            flatten(name, item, found)


def read_mat5(path: Path, progress: Progress) -> Capture:
    """The signals among the variables, which are read whole."""
    size = path.stat().st_size
    limits.check_loaded(size)
    found: dict[str, Value] = {}
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if 0 in header[:4]:  # version 4 has no header
            _check_version_4(file, size)
            _load(file, found)
            return variables_capture(found)
        order = {b"IM": "<", b"MI": ">"}[header[-2:]]
        seen = 0
        for variable in _variables(file, size, order, progress):
            seen = _check(memoryview(variable)[8:], order, seen=seen)
            _load(io.BytesIO(header + variable), found)
    return variables_capture(found)
