"""An inspection: one capture's outcomes, with all that is needed to repeat them."""

import hashlib
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from acquisition.capture import Capture
from acquisition.formats import open_capture
from analysis.errors import InputError
from analysis.finding import Finding
from analysis.progress import Progress, share, silent
from app.analyses.entry import Outcome, Setup
from app.analyses.running import headline, inspect
from app.paths import user_folder

_EARLIEST_S = 2 * 86_400  # an archive may date its files 0, for which Windows has no local time


@dataclass(frozen=True, eq=False)
class Inspection:
    """`capture` has a path, and `sha256` is that file's."""

    capture: Capture
    path: Path
    sha256: str
    setup: Setup
    outcomes: Mapping[str, Outcome]

    @property
    def finding(self) -> Finding:
        return headline(outcome.finding for outcome in self.outcomes.values())

    @property
    def taken_at(self) -> datetime:
        return taken_at(self.capture)

    def require_a_result(self) -> None:
        """Raise, with the cause, if no analysis could run at all."""
        if all(outcome.result is None for outcome in self.outcomes.values()):
            raise InputError(self.finding.sentence)


def taken_at(capture: Capture) -> datetime:
    """When the capture says it began; else the date of its file, or now."""
    if capture.about.started_at:
        return capture.about.started_at.astimezone()
    stamp = capture.path.stat().st_mtime if capture.path else time.time()
    return datetime.fromtimestamp(max(stamp, _EARLIEST_S), UTC).astimezone()


def file_hash(path: Path, progress: Progress = silent) -> str:
    digest, size = hashlib.sha256(), max(path.stat().st_size, 1)
    with path.open("rb") as file:
        while chunk := file.read(1 << 22):
            digest.update(chunk)
            progress(file.tell() / size, "Hashing the file")
    return digest.hexdigest()


def open_as(path: Path, setup: Setup, progress: Progress = silent) -> Capture:
    """Open `path` with the rate and unit that `setup` gives."""
    return open_capture(path, rate_hz=setup.rate_hz, unit=setup.unit, progress=progress)


def make_inspection(
    capture: Capture,
    setup: Setup,
    progress: Progress = silent,
    known: Mapping[str, Outcome] | None = None,
) -> Inspection:
    """Run what is not `known` yet. A live buffer is saved first, so that it can be opened again."""
    outcomes = inspect(capture, setup, share(progress, 0.0, 0.8), known)
    path = capture.path
    if path is None:
        from acquisition.formats.tdms import save_capture

        now = datetime.now().astimezone()
        path = user_folder("captures") / f"{now:%Y-%m-%d_%H%M%S_%f}.tdms"
        about = replace(capture.about, started_at=capture.about.started_at or now)
        capture = replace(capture, about=about, path=path)
        save_capture(path, capture)
    digest = file_hash(path, share(progress, 0.8, 1.0))
    return Inspection(capture, path.resolve(), digest, setup, outcomes)
