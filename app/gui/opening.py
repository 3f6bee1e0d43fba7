"""Opens a file in the background, and asks about whatever it leaves unsaid."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from acquisition.capture import Capture
from acquisition.formats import SUFFIXES, answered, open_capture, questions
from analysis.errors import InputError
from app.gui.files import ask_open, preferences
from app.gui.session import Session

_MOST_RECENT = 12


def recent_files() -> list[str]:
    stored = preferences().value("recent") or []
    return [stored] if isinstance(stored, str) else list(stored)  # type: ignore[call-overload]


def remember_file(path: Path) -> None:
    latest = dict.fromkeys([str(path.resolve()), *recent_files()])
    preferences().setValue("recent", list(latest)[:_MOST_RECENT])


def ask_capture(parent: QWidget, title: str = "Open a capture") -> Path | None:
    patterns = " ".join(f"*{suffix}" for suffix in sorted(SUFFIXES))
    return ask_open(parent, title, f"Captures ({patterns});;All files (*)")


def open_file(
    path: Path, session: Session, parent: QWidget, opened: Callable[[Capture], object]
) -> None:
    def read(capture: Capture) -> None:
        if not any(question.required for question in questions(capture)):
            opened(capture)
            return
        from widgets.importing import ImportDialog

        def answer() -> None:
            try:
                opened(answered(capture, rate_hz=dialog.rate_hz, unit=dialog.unit))
            except InputError as error:
                session.complain(str(error))

        dialog = ImportDialog(capture, parent)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(answer)
        dialog.open()

    session.jobs.submit(
        "open", f"Opening {path.name}", lambda progress: open_capture(path, progress=progress), read
    )
