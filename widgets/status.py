"""What the window says of itself: a notice, and the progress of its jobs."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from widgets.parts import ShortLabel, label, row, set_role, tool


class Notice(QFrame):
    """A message that stays until it is closed or replaced, and blocks nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "panel")
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._file = QUrl()
        self.open = tool("Open", lambda: QDesktopServices.openUrl(self._file))
        close = tool("×", self.hide, "Close this message")
        self.setLayout(row((self.message, 1), self.open, close, margin=3))
        self.message.setIndent(4)
        self.hide()

    def say(self, message: str, problem: bool) -> None:
        set_role(self.message, "error" if problem else "")
        self.message.setText(f"⚠ {message}" if problem else message)
        self.open.hide()
        self.show()

    def retire(self) -> None:
        """Give the room back, unless the message tells of a problem."""
        if self.message.property("role") != "error":
            self.hide()

    def offer(self, path: Path) -> None:
        """Say that `path` is written, with a button that opens it in the system's own viewer."""
        self.say(f"Saved {path}.", False)
        self._file = QUrl.fromLocalFile(path)
        self.open.show()


class JobStatus(QWidget):
    """The running jobs, with a button that cancels them."""

    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.text = ShortLabel(role="muted")
        self.text.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.text.setFixedWidth(420)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedSize(140, 10)
        self.cancel = tool("Cancel", self.cancelled.emit, "Stop the running jobs (Esc)")
        self.setLayout(row(self.text, self.bar, self.cancel))
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # or each job would make the plots jump
        self.setSizePolicy(policy)
        self.hide()

    def show_jobs(self, jobs: Sequence[tuple[str, str, float]]) -> None:
        """Each job is its title, its step and the fraction done. The slowest is shown."""
        self.setVisible(bool(jobs))
        if jobs:
            title, step, fraction = min(jobs, key=lambda job: job[2])
            others = f" (and {len(jobs) - 1} more)" if len(jobs) > 1 else ""
            self.text.setText(f"{title}: {step}{others}" if step else f"{title}{others}")
            self.bar.setValue(round(100 * fraction))
