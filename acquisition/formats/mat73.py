"""MAT 7.3 files, which are HDF5. Long variables stay on the disk."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from acquisition.capture import Capture
from acquisition.formats import limits
from acquisition.formats.disk import gone
from acquisition.formats.labels import in_counting_order
from acquisition.formats.variables import Value, flatten, matrix, variables_capture
from analysis.arrays import Floats
from analysis.progress import Progress

_SMALL_VALUES = 100_000


@dataclass(frozen=True)
class _Slab:
    """One channel of a data set: the run along `axis` at `position` of its other long axis."""

    path: Path
    address: str
    shape: tuple[int, ...]
    axis: int
    position: int

    def __len__(self) -> int:
        return self.shape[self.axis]

    def __getitem__(self, where: slice, /) -> Floats:
        index: list[int | slice] = [self.position if size > 1 else 0 for size in self.shape]
        index[self.axis] = where
        try:
            with h5py.File(self.path, "r", locking=False) as file:
                return np.asarray(file[self.address][tuple(index)], dtype=np.float64)
        except (OSError, LookupError, ValueError, RuntimeError) as error:
            raise gone(self.path) from error


def _class_of(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", b"")
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


def _visit(path: Path, name: str, node: Any, found: dict[str, Value], seen: list[int]) -> None:
    seen[0] += 1
    limits.check_structure(name.count(".") + name.count("("), seen[0])
    if isinstance(node, h5py.Group):
        for key in sorted(node, key=in_counting_order) if "MATLAB_sparse" not in node.attrs else ():
            # Links can lead out of the file, to anything on the machine.
            if key[0] != "#" and isinstance(node.get(key, getlink=True), h5py.HardLink):
                _visit(path, f"{name}.{key}".lstrip("."), node[key], found, seen)
    elif isinstance(node, h5py.Dataset) and node.size and "MATLAB_empty" not in node.attrs:
        if node.external or node.is_virtual or "MATLAB_object_decode" in node.attrs:
            found[name] = None
        elif h5py.check_ref_dtype(node.dtype):
            _visit_elements(path, name, node, found, seen)
        else:
            _take_array(path, name, node, found)


def _visit_elements(
    path: Path, name: str, node: Any, found: dict[str, Value], seen: list[int]
) -> None:
    """The elements of a cell array, or of one field of a struct array."""
    limits.check_structure(0, node.size)
    owner, _, field = name.rpartition(".")
    names = [
        f"{name}({n})" if _class_of(node) == "cell" else f"{owner}({n}).{field}"
        for n in range(1, node.size + 1)
    ]
    for each, reference in zip(names, np.ravel(node[()]), strict=True):
        _visit(path, each, node.file[reference], found, seen)
    texts = [text for each in names if isinstance(text := found.get(each), str)]
    if len(texts) == len(names) and _class_of(node) == "cell":
        found[name] = texts


def _take_array(path: Path, name: str, node: Any, found: dict[str, Value]) -> None:
    limits.check_packing(node.nbytes, path.stat().st_size)
    if node.size > _SMALL_VALUES:
        real = node.dtype.kind in "biuf" and _class_of(node) != "char"
        place = (path, node.name, node.shape)
        found[name] = matrix(node.shape, lambda *run: _Slab(*place, *run)) if real else None
    elif _class_of(node) == "char":
        rows = np.atleast_2d(node[()].T).astype("<u2")
        flatten(name, np.array([r.tobytes().decode("utf-16-le", "replace") for r in rows]), found)
    elif node.dtype.kind in "biuf":
        flatten(name, node[()].T, found)
    elif node.size > 16:
        found[name] = None


def read_mat73(path: Path, progress: Progress) -> Capture:
    """The signals among the variables, in the order of their names."""
    found: dict[str, Value] = {}
    with h5py.File(path, "r", locking=False) as file:
        _visit(path, "", file, found, [0])
    return variables_capture(found)
