"""Trains the ITD classifier from FOLDER/<label>/<captures>, for the command and the window."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from acquisition.capture import Capture
from acquisition.classifier_file import CLASSIFIER, save_classifier
from acquisition.formats import open_capture
from analysis.errors import InputError
from analysis.itd import Model, Recording, Validation, train, validate
from analysis.progress import Progress, share
from app.analyses.entry import Setup
from app.analyses.inputs import read_stretch, vibration_channels

_KEPT_SAMPLES = 20_000_000  # what does not fit in this is read again when it is needed


def train_folder(
    folder: Path,
    output: Path,
    setup: Setup,
    rate_hz: float | None,
    features: str,
    progress: Progress,
) -> tuple[Model, Validation]:
    """Learn the captures in each sub-folder under that folder's name, and save the model."""
    CLASSIFIER.check_target(output)
    recordings = _Recordings(folder, setup, rate_hz, share(progress, 0, 0.4))
    model = train(recordings, features=features, progress=share(progress, 0.4, 0.85))
    model = replace(model, notes=(*recordings.notes, *model.notes))
    validation = validate(model, progress=share(progress, 0.85, 1))
    save_classifier(output, model)
    return model, validation


class _Recordings(Sequence[Recording]):
    """A folder's recordings, of which only so many are held in memory."""

    def __init__(
        self, folder: Path, setup: Setup, rate_hz: float | None, progress: Progress
    ) -> None:
        self._folder, self._setup, self._rate_hz = folder, setup, rate_hz
        self._items: list[Recording | Path] = []
        self.notes: list[str] = []
        paths, kept, labels = _labelled_files(folder), 0, set()
        for number, path in enumerate(paths):
            progress(number / len(paths), f"Reading {path.name}")
            try:
                capture = open_capture(path, rate_hz=rate_hz)
            except InputError as error:  # folders also hold notes and photographs
                self.notes.append(f"{path.relative_to(folder).as_posix()} was left out. {error}")
                continue
            recording = self._recording(path, capture)
            self.notes += [f"{recording.name}: {warning}" for warning in capture.warnings]
            labels.add(recording.label)
            kept += recording.signal.size
            self._items.append(recording if kept <= _KEPT_SAMPLES else path)
        if len(labels) < 2:
            raise InputError(
                f"'{folder}' needs two or more sub-folders of captures, each named after its "
                f"label, such as 'sound' and 'outer'; it has {len(labels)}. "
                f"{' '.join(self.notes[:1])}".strip()
            )

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        item = self._items[index]
        if isinstance(item, Path):
            return self._recording(item, open_capture(item, rate_hz=self._rate_hz))
        return item

    def _recording(self, path: Path, capture: Capture) -> Recording:
        below, setup = path.relative_to(self._folder), self._setup
        try:
            stretch = read_stretch(vibration_channels(capture, setup)[0], setup)
        except InputError as error:
            raise InputError(f"{below.as_posix()}: {error}") from error
        return Recording(
            below.parts[0],
            below.as_posix(),
            stretch.samples,
            stretch.rate_hz,
            capture.about.simulated,
        )


def _labelled_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"'{folder}' is not a folder. Give one with a sub-folder per label.")
    return sorted(
        path
        for label in folder.iterdir()
        if label.is_dir()
        for path in label.rglob("*")
        if path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
