"""Labels a recording by its windows' nearest neighbours, or says that it is like none."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from analysis.arrays import Floats
from analysis.finding import Finding, State
from analysis.itd.features import ROTATIONS, Description, describe, in_decibels
from analysis.itd.model import Example, Model
from analysis.progress import Progress, silent

UNLIKE = "unlike anything trained"

# A change of speed moves the features as far as a change of machine does, so distance alone cannot
# part the two. The resonances can: they stay where they are at any speed.
_NEAR_DB = 2.5  # within this, or twice the model's own scatter, a recording is familiar
_FAR = 3.0  # beyond this many times that, it is not
_SAME_MACHINE = 0.25  # between the two, its resonances must correlate this well with the label's
_CLEAR_MAJORITY = 2 / 3
_NEIGHBOURS = 5


@dataclass(frozen=True)
class Neighbour:
    """A trained recording. `likeness` is the correlation of its resonances with the signal's."""

    label: str
    name: str
    distance_db: float
    likeness: float
    windows: int  # how many of the signal's windows found their nearest neighbour in it


@dataclass(frozen=True, eq=False)
class Prediction:
    """`nearest_label` won the windows' vote; `unlike` says why it is not to be believed, if so."""

    nearest_label: str
    window_labels: tuple[str, ...]
    distance_db: float
    likeness: float
    unlike: str | None
    neighbours: tuple[Neighbour, ...]
    centres_hz: Floats  # (windows, 4)

    @property
    def label(self) -> str:
        """The label, or "unlike anything trained"."""
        return UNLIKE if self.unlike else self.nearest_label

    @property
    def agreement(self) -> float:
        """The share of the windows that voted for `nearest_label`."""
        return self.window_labels.count(self.nearest_label) / len(self.window_labels)

    @property
    def finding(self) -> Finding:
        votes = [f"{count} for '{x}'" for x, count in Counter(self.window_labels).most_common()]
        nearest = self.neighbours[0]
        evidence = (
            f"The windows' votes: {', '.join(votes)}.",
            f"The nearest example is {nearest.name}, {nearest.distance_db:.1f} dB away.",
        )
        if self.unlike:
            advice = "It may come from another machine or sensor, or an untrained condition."
            sentence = f"{UNLIKE.capitalize()}: {self.unlike}."
            return Finding(State.UNDECIDED, sentence, (advice, *evidence))
        if self.agreement < _CLEAR_MAJORITY:
            sentence = (
                f"Most like the examples of '{self.label}', but only {self.agreement:.0%} of the "
                "windows agree."
            )
            return Finding(State.UNDECIDED, sentence, evidence)
        return Finding(State.NOTE, f"Like the examples of '{self.label}'.", evidence)


def classify(
    signal: ArrayLike, *, rate_hz: float, model: Model, progress: Progress = silent
) -> Prediction:
    """Label `signal`, shaped (samples,). A higher rate than the model's is resampled."""
    description = describe(
        signal, rate_hz=rate_hz, at_rate_hz=model.rate_hz, window=model.window, progress=progress
    )
    return compare(description, model)


def compare(description: Description, model: Model, *, without: int | None = None) -> Prediction:
    """Label a described recording, as if the model had never seen its example `without`."""
    left_out = model.owners == without
    distances_db = cdist(in_decibels(description.features), model.windows_db)
    distances_db[:, left_out] = np.inf
    ranking = distances_db
    if model.features == "paper":
        ranking = cdist(description.features[:, :ROTATIONS], model.windows[:, :ROTATIONS])
        ranking[:, left_out] = np.inf
    voted = model.owners[ranking.argmin(axis=1)].tolist()
    firsts = np.searchsorted(model.owners, np.arange(len(model.examples)))
    apart_db = np.median(np.minimum.reduceat(distances_db, firsts, axis=1), axis=0)
    neighbours = sorted(
        (
            Neighbour(
                example.label,
                example.name,
                float(apart_db[index]),
                float(example.description.resonances @ description.resonances),
                voted.count(index),
            )
            for index, example in enumerate(model.examples)
            if index != without
        ),
        key=lambda neighbour: neighbour.distance_db,
    )
    labels = tuple(model.examples[index].label for index in voted)
    # A tied vote goes to the label with the nearest example.
    winner = max(dict.fromkeys(neighbour.label for neighbour in neighbours), key=labels.count)
    distance_db = float(np.median(distances_db.min(axis=1)))
    kin = [x for index, x in enumerate(model.examples) if x.label == winner and index != without]
    likeness = _likeness(description, kin)
    return Prediction(
        winner,
        labels,
        distance_db,
        likeness,
        _unlike_because(distance_db, likeness, model),
        tuple(neighbours[:_NEIGHBOURS]),
        description.features[:, :ROTATIONS],
    )


def _likeness(description: Description, examples: list[Example]) -> float:
    """The best correlation with an example's resonances, or with those that all of them share."""
    ripples = [example.description.resonances for example in examples]
    shared = np.sum(ripples, axis=0)
    ripples.append(shared / max(float(np.linalg.norm(shared)), 1e-300))
    return float(np.max(np.array(ripples) @ description.resonances))


def _unlike_because(distance_db: float, likeness: float, model: Model) -> str | None:
    near_db = max(_NEAR_DB, 2 * model.scatter_db)
    if distance_db > near_db and likeness < _SAME_MACHINE:
        return f"it lies {distance_db:.1f} dB from the nearest examples and lacks their resonances"
    if distance_db > _FAR * near_db:
        return f"it lies {distance_db:.1f} dB from even the nearest examples"
    return None
