"""Opens a file in the background, and asks about whatever it leaves unsaid."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from acquisition.capture import Capture
from acquisition.formats import SUFFIXES, answered, questions
from analysis.errors import InputError
from app.analyses.entry import Setup
from app.gui.files import ask_open, preferences
from app.gui.session import Session
from app.inspection import open_as

_MOST_RECENT = 12


def recent_files() -> list[str]:
    stored = preferences().value("recent") or []
    return [stored] if isinstance(stored, str) else list(stored)


def remember_file(path: Path) -> None:
    latest = dict.fromkeys([str(path.resolve()), *recent_files()])
    preferences().setValue("recent", list(latest)[:_MOST_RECENT])


def ask_capture(parent: QWidget, title: str = "Open a capture") -> Path | None:
    patterns = " ".join(f"*{suffix}" for suffix in sorted(SUFFIXES))
    return ask_open(parent, title, f"Captures ({patterns});;All files (*)")


def open_file(
    path: Path,
    setup: Setup | None,
    session: Session,
    parent: QWidget,
    opened: Callable[[Capture, Setup], object],
) -> None:
    """With no `setup`, the user's last choices carry over, and a missing unit is asked for too."""

    def read(capture: Capture) -> None:
        chosen = setup or session.carried_to(capture)
        if not any(question.required or setup is None for question in questions(capture)):
            opened(capture, chosen)
            return
        from widgets.importing import ImportDialog

        def answer() -> None:
            rate_hz, unit = dialog.rate_hz, dialog.unit
            given = replace(chosen, rate_hz=rate_hz or chosen.rate_hz, unit=unit or chosen.unit)
            try:
                opened(answered(capture, rate_hz=rate_hz, unit=unit), given)
            except InputError as error:
                session.complain(str(error))

        dialog = ImportDialog(capture, parent)
        dialog.accepted.connect(answer)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    session.jobs.submit(
        "open", f"Opening {path.name}", partial(open_as, path, setup or Setup()), read
    )
