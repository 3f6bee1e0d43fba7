"""A trained classifier: nothing but the descriptions of its labelled examples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from analysis.arrays import Floats, Ints
from analysis.checks import positive
from analysis.errors import InputError
from analysis.itd.features import (
    FEATURES,
    FINE_BANDS,
    SHORTEST_WINDOW,
    WINDOW,
    Description,
    in_decibels,
)

FEATURE_SETS = ("extended", "paper")
WINDOWS = tuple(size for size in (WINDOW >> shift for shift in range(8)) if size >= SHORTEST_WINDOW)


@dataclass(frozen=True, eq=False)
class Example:
    """One labelled recording that a model has learnt."""

    label: str
    name: str
    description: Description

    def __post_init__(self) -> None:
        found = self.description
        arrays = found.starts_s, found.features, found.resonances
        count = found.starts_s.size
        if [array.shape for array in arrays] != [(count,), (count, FEATURES), (FINE_BANDS,)]:
            raise InputError(f"The features of example '{self.name}' have the wrong shape.")
        if not all((np.abs(array) < 1e12).all() for array in arrays):
            raise InputError(f"The features of example '{self.name}' are out of range.")


@dataclass(frozen=True, eq=False)
class Model:
    """`features` is "paper" for the four frequency centres alone, or "extended".

    `simulated` says that some of the examples were simulated, and `notes` what training left out.
    """

    rate_hz: float
    window: int
    features: str
    examples: tuple[Example, ...]
    simulated: bool = False
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        positive(self.rate_hz, "The model's sample rate")
        if self.window not in WINDOWS:
            raise InputError(f"The window must be one of {WINDOWS} samples, not {self.window}.")
        if self.features not in FEATURE_SETS:
            raise InputError(f"The features must be {' or '.join(FEATURE_SETS)}.")
        if len(self.labels) < 2:
            raise InputError("A classifier needs examples of two labels or more.")

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted({example.label for example in self.examples}))

    @property
    def summary(self) -> str:
        origin = ", with simulated data" if self.simulated else ""
        return (
            f"{len(self.labels)} labels learnt from {len(self.examples)} files at "
            f"{self.rate_hz:g} Hz{origin}."
        )

    @cached_property
    def windows(self) -> Floats:
        """The features of every example's windows, one after another."""
        return np.vstack([example.description.features for example in self.examples])

    @cached_property
    def windows_db(self) -> Floats:
        return in_decibels(self.windows)

    @cached_property
    def owners(self) -> Ints:
        """The example that each row of `windows` belongs to."""
        counts = [example.description.starts_s.size for example in self.examples]
        return np.repeat(np.arange(len(counts)), counts)

    @cached_property
    def scatter_db(self) -> float:
        """How far a window typically lies from the nearest other window of its own recording."""
        nearest = [
            np.sort(cdist(points, points), axis=1)[:, 1]
            for points in np.split(self.windows_db, np.flatnonzero(np.diff(self.owners)) + 1)
            if len(points) > 1
        ]
        return float(np.median(np.concatenate(nearest))) if nearest else 0.0
