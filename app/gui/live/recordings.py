"""Starts and stops recordings, names their files, and offers each when it is finished."""

import re
import shutil
import tempfile
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path

from acquisition.live.monitor import Monitor, bytes_per_s, longest_buffer_s
from acquisition.live.recording import Plan, Recording
from acquisition.source import SourceError
from analysis.errors import InputError
from app.gui.files import ask_folder, preferences
from app.gui.session import Session
from app.paths import user_folder
from widgets.live.banner import Banner
from widgets.live.controls import button_for, command
from widgets.live.record_bar import RecordBar
from widgets.live.transport import clock
from widgets.parts import set_role, tip


def recording_folder() -> Path:
    chosen = preferences().value("recording_folder")
    return Path(str(chosen)) if chosen else user_folder("recordings")


def new_path(folder: Path, source: str) -> Path:
    """A name that no file has yet, from the source's name and the time."""
    name = re.sub(r"[^\w-]+", "-", source).strip("-")[:40] or "capture"
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}.tdms" for n in count(1))
    return next(path for path in paths if not path.exists())


def free_bytes(folder: Path) -> int:
    """The room in `folder`. If no file can be made there it raises now, not at a trigger."""
    try:
        with tempfile.TemporaryFile(dir=folder):
            return shutil.disk_usage(folder).free
    except OSError as error:
        raise SourceError(
            f"Cannot record in '{folder}': {error.strerror}. Choose another folder."
        ) from error


class Recordings(RecordBar):
    """`current` is the recording that runs or waits. `saved` and `failed` are its banners."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._monitor: Monitor | None = None
        self._room_s = 0.0
        self.current: Recording | None = None
        self.last_path: Path | None = None
        self.saved, self.failed = Banner("✓ Saved", "green"), Banner("■ Not recording", "red")
        self.open_last = command(
            self.saved, "Open the last recording", "Ctrl+Shift+O", self._open_last
        )
        self.saved.add(button_for(self.open_last, "Open"))
        self.pressed.connect(self.toggle)
        self.folder_wanted.connect(self._choose_folder)
        self._show_folder()

    @property
    def pre_trigger_s(self) -> float:
        """How much the ring buffers must hold for the trigger that is set up."""
        return max(self.pre.value() or 0.0, 0.0)

    def attach(self, monitor: Monitor | None) -> None:
        self._collect()
        self._monitor = monitor
        if monitor:
            self.set_layout(monitor.layout)

    def toggle(self) -> None:
        if self.current:
            self.current.stop()
        else:
            self._begin()
        self.tick()

    def tick(self) -> None:
        self._collect()
        recording = self.current
        self.record.setEnabled(bool(recording or (self._monitor and not self._monitor.ended)))
        set_role(self.status, "error" if recording and recording.path else "muted")
        if recording is None:
            self.show_busy(None)
        elif recording.path is None:
            self.show_busy("■ Disarm" if recording.plan.trigger else "■ Stop recording")
            self.status.setText("◌ Waiting for the trigger" if recording.plan.trigger else "")
        else:
            self.show_busy("■ Stop recording")
            length_s = recording.reached_s - recording.start_s
            room = f"room for {clock(self._room_s - length_s)}" if self._room_s < 36e3 else ""
            parts = (clock(length_s), f"{recording.size_bytes / 1e6:.1f} MB", room)
            state = "Closing" if recording.stopping else "● Recording"
            self.status.setText(f"{state} {', '.join(filter(None, parts))}: {recording.path.name}")

    def _begin(self, start_s: float | None = None) -> None:
        if (monitor := self._monitor) is None:
            return
        try:
            folder, layout, setup = recording_folder(), monitor.layout, self._session.setup
            path = partial(new_path, folder, layout.name)
            plan = Plan(path, self.length_s(), self.trigger(), setup.bearing, setup.rpm)
            if plan.trigger and plan.trigger.pre_s > (most_s := longest_buffer_s(layout)):
                raise InputError(f"At most {int(most_s)} s fit in memory before a trigger.")
            self._room_s = free_bytes(folder) / bytes_per_s(layout)
            self.current = monitor.record(plan, start_s=start_s)
            self.failed.hide()
        except (InputError, OSError) as error:
            self._fail(str(error))

    def _collect(self) -> None:
        """Report a recording that has ended, and wait for the next trigger if that is wanted."""
        recording = self.current
        if recording is None or not recording.done:
            return
        self.current = None
        self._show_folder()
        if recording.path and recording.path.exists():
            self.last_path = recording.path
            length = (
                "" if recording.error else f"{recording.reached_s - recording.start_s:.1f} s in "
            )
            self.saved.say(f"{length}{recording.path.name}", details=str(recording.path))
        repeats = recording.complete and recording.plan.trigger and self.again.isChecked()
        if recording.error:
            self._fail(str(recording.error))
        elif repeats and self._monitor and not self._monitor.ended:
            self._begin(recording.reached_s)

    def _fail(self, message: str) -> None:
        self.failed.say(message)
        if not self.isVisible():
            self._session.complain(message)

    def _open_last(self) -> None:
        if self.last_path:
            self._session.request_open(self.last_path)

    def _choose_folder(self) -> None:
        if folder := ask_folder(self, "Record in"):
            preferences().setValue("recording_folder", str(folder))
            self._show_folder()

    def _show_folder(self) -> None:
        folder = recording_folder()
        self.status.setText(f"Records in the folder “{folder.name or folder}”")
        self.status.setToolTip(tip(str(folder)))
