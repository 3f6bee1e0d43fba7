"""Samples that stay on the disk until a slice of them is asked for."""

import struct
import zlib
from dataclasses import dataclass
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from acquisition.capture import Samples
from analysis.arrays import Floats
from analysis.errors import InputError

IN_MEMORY_BYTES = 32_000_000
"""A file up to this size is read at once, so that its capture no longer depends on it."""
_BLOCK_BYTES = 8_000_000

DAMAGE = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    SyntaxError,
    TokenError,
    TypeError,
    ValueError,
    struct.error,
    zlib.error,
)
"""What a damaged file makes the libraries raise, which have no error type of their own."""


def gone(path: Path) -> InputError:
    """The error for a long capture whose file is no longer what was opened."""
    return InputError(f"'{path.name}' was moved, changed or damaged while open. Open it again.")


@dataclass(frozen=True)
class Interleaved:
    """`count` numbers of one NumPy type, `stride` bytes apart from byte `offset` of a file.

    The file is opened for each slice. Unlike a memory map, that neither locks it on Windows nor
    keeps all that was ever browsed in memory.
    """

    path: Path
    offset: int
    stride: int
    count: int
    dtype: str

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, where: slice, /) -> Floats:
        start, stop, step = where.indices(self.count)
        values = np.empty(max(stop - start, 0))
        rows, size = max(_BLOCK_BYTES // self.stride, 1), np.dtype(self.dtype).itemsize
        try:
            with self.path.open("rb") as file, np.errstate(invalid="ignore"):
                for first in range(0, values.size, rows):
                    part = values[first : first + rows]
                    file.seek(self.offset + (start + first) * self.stride)
                    raw = file.read((part.size - 1) * self.stride + size)
                    part[:] = np.ndarray(part.shape, self.dtype, raw, strides=(self.stride,))
        except (OSError, TypeError, ValueError) as error:
            raise gone(self.path) from error
        return values[::step]


@dataclass(frozen=True)
class Scaled:
    """`samples` times a factor, plus an offset."""

    samples: Samples
    factor: float
    offset: float = 0.0

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, where: slice, /) -> Any:
        return np.asarray(self.samples[where], dtype=np.float64) * self.factor + self.offset
