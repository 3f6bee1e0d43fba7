"""Builds a classifier from labelled recordings, and tests it file by file."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.checks import positive
from analysis.errors import InputError
from analysis.itd.classifier import compare
from analysis.itd.features import describe
from analysis.itd.model import WINDOWS, Example, Model
from analysis.progress import Progress, share, silent


@dataclass(frozen=True, eq=False)
class Recording:
    """One labelled signal, shaped (samples,)."""

    label: str
    name: str
    signal: Floats
    rate_hz: float
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Validation:
    """What a model makes of each of its recordings when that one is left out.

    The matrices count recordings and windows; a row is the true label and a column the nearest,
    both in the order of `labels`. `mistakes` pairs a recording's name with its wrong label.
    """

    labels: tuple[str, ...]
    confusion: Ints
    window_confusion: Ints
    mistakes: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]

    @property
    def accuracy(self) -> float | None:
        """The share of recordings labelled rightly; None where none could be left out."""
        return _right_share(self.confusion)

    @property
    def window_accuracy(self) -> float | None:
        return _right_share(self.window_confusion)

    @property
    def summary(self) -> str:
        if self.accuracy is None:
            return "Validation is impossible with one file per label; add a second of each."
        return (
            f"Left out in turn, {self.confusion.trace()} of {self.confusion.sum()} files and "
            f"{self.window_accuracy:.1%} of their windows are labelled rightly."
        )

    @property
    def report(self) -> tuple[str, ...]:
        """The summary, each mistake and each note, as sentences."""
        mistakes = (f"{name} was taken for '{label}'." for name, label in self.mistakes)
        return (self.summary, *mistakes, *self.notes)


def train(
    recordings: Sequence[Recording], *, features: str = "extended", progress: Progress = silent
) -> Model:
    """Learn `recordings` at the lowest rate among them.

    They are read twice and none is kept, so the sequence may load each one when asked.
    `features` is "extended", or "paper" for the four frequency centres alone.
    """
    rate_hz, window, notes = _framing(recordings, share(progress, 0, 0.3))
    examples: dict[bytes, Example] = {}
    simulated, step = False, 0.7 / len(recordings)
    for number, each in enumerate(recordings):
        part = share(progress, 0.3 + number * step, 0.3 + (number + 1) * step)
        try:
            found = describe(
                each.signal, rate_hz=each.rate_hz, at_rate_hz=rate_hz, window=window, progress=part
            )
        except InputError as error:
            raise InputError(f"{each.name}: {error}") from error
        example = Example(each.label, each.name, found)
        # A copy would vouch for its original in validation.
        first = examples.setdefault(found.features.tobytes(), example)
        if first.label != each.label:
            raise InputError(
                f"{first.name} and {each.name} hold the same signal under two labels. Remove one."
            )
        if first is not example:
            notes.append(f"{each.name} repeats {first.name} and was left out.")
        simulated |= each.simulated
    return Model(rate_hz, window, features, tuple(examples.values()), simulated, tuple(notes))


def validate(model: Model, *, progress: Progress = silent) -> Validation:
    """Leave out one whole recording at a time: its own windows would vouch for each other."""
    place = {label: index for index, label in enumerate(model.labels)}
    files, windows = np.zeros((2, len(place), len(place)), dtype=np.int64)
    counts = Counter(example.label for example in model.examples)
    mistakes, unlike = [], 0
    for index, example in enumerate(model.examples):
        progress(index / len(model.examples), "Validating by file")
        if counts[example.label] == 1:
            continue
        prediction = compare(example.description, model, without=index)
        files[place[example.label], place[prediction.nearest_label]] += 1
        np.add.at(windows[place[example.label]], [place[x] for x in prediction.window_labels], 1)
        unlike += prediction.unlike is not None
        if prediction.nearest_label != example.label:
            mistakes.append((example.name, prediction.nearest_label))
    notes = []
    if files.any() and (lone := [f"'{label}'" for label in model.labels if counts[label] == 1]):
        notes.append(f"Not validated, for want of a second file: {', '.join(lone)}.")
    if unlike:
        notes.append(
            f"Left out, {unlike} of {files.sum()} files are unlike all the others and count by "
            "their nearest label. More examples would help."
        )
    return Validation(model.labels, files, windows, tuple(mistakes), tuple(notes))


def _framing(recordings: Sequence[Recording], progress: Progress) -> tuple[float, int, list[str]]:
    """The rate and the window that every recording can give, and notes on what that costs."""
    if not recordings:
        raise InputError("There are no recordings to learn from.")
    rates_hz, lengths = [], []
    for number, each in enumerate(recordings):
        progress(number / len(recordings), f"Reading {each.name}")
        rates_hz.append(positive(each.rate_hz, f"The sample rate of {each.name}"))
        lengths.append((len(each.signal) / each.rate_hz, each.name))
    rate_hz, (shortest_s, shortest) = min(rates_hz), min(lengths)
    window = next((size for size in WINDOWS if size <= shortest_s * rate_hz + 1e-6), WINDOWS[-1])
    notes = []
    if max(rates_hz) > 1.001 * rate_hz:
        notes.append(f"The rates differ, so all was resampled to the lowest, {rate_hz:g} Hz.")
    if window != WINDOWS[0]:
        notes.append(f"Windows are {window} samples, not {WINDOWS[0]}, as {shortest} is short.")
    return rate_hz, window, notes


def _right_share(confusion: Ints) -> float | None:
    return float(confusion.trace() / confusion.sum()) if confusion.any() else None
