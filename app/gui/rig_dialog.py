"""The dialog in which a rig is set up, tested, calibrated and started."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QWidget

from acquisition.capture import listed
from acquisition.ni import NiSource, calibrate, discover
from acquisition.ni.calibration import Calibrated
from acquisition.ni.devices import Device, assign_inputs, misfits
from acquisition.rig import Rig, Sensor, write_rig
from acquisition.rig.problems import find_problems
from acquisition.rig.readings import Reading, try_source
from acquisition.source import Source
from analysis.bearing import Bearing
from analysis.errors import InputError
from analysis.progress import Progress
from app.catalog import bearing_files, find_bearing
from app.gui.files import ask_open, ask_save
from app.gui.jobs import JobPool
from app.sources import SIMULATOR, find_source, load_rig, own_rig_path, rig_files
from widgets.parts import column, confirm
from widgets.rig.panel import RigPanel

LAST_RIG, FIRST_RIG = "last", "full"
_KINDS = "Rig files (*.toml)"
_FRAME = QSize(16, 48)  # room for the title bar


def choose_rig(parent: QWidget | None) -> Source | None:
    """Run the dialog. Returns the rig or the simulator, unopened, or None if it was closed."""
    dialog = RigDialog(parent)
    dialog.exec()
    dialog.deleteLater()
    return dialog.source


class RigDialog(QDialog):
    """Whatever the table holds when it closes is there again next time, as the rig `last`."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up the rig")
        self.source: Source | None = None
        self.jobs = JobPool(self)
        self.panel = panel = RigPanel(_bearings())
        self.setLayout(column(panel, margin=12))
        self._devices: tuple[Device, ...] = ()
        self._on_file: Rig | None = None  # the rig as it was last opened or saved
        for name, path in rig_files().items():
            if name != LAST_RIG:
                panel.presets.addAction(name.replace("&", "&&"), partial(self.open_rig, path))
        actions: dict[str, Callable[[], object]] = {
            "open": self._open,
            "save": self._save,
            "find": self._find_devices,
            "assign": self._assign,
            "test": self._test,
            "zero": partial(self._calibrate, shunt=False),
            "shunt": partial(self._calibrate, shunt=True),
            "simulate": self._simulate,
            "start": lambda: self._finish(NiSource(panel.rig())),
            "close": self.reject,
        }
        for key, action in actions.items():
            panel.buttons[key].clicked.connect(lambda _=False, act=action: act())
        panel.edited.connect(self._review)
        self.jobs.changed.connect(self._review)
        self.jobs.failed.connect(partial(panel.say, role="error"))
        self._restore()
        self._find_devices()
        self.resize((self.screen().availableSize() - _FRAME).boundedTo(panel.sizeHint()))

    def open_rig(self, path: Path) -> None:
        """Replace the table by a preset or a rig file."""
        try:
            rig = load_rig(path)
        except InputError as error:
            self.panel.say(str(error), "error")
            return
        now = self.panel.rig()
        question = "The table has changes or a calibration that no rig file holds. Replace it?"
        if not now.channels or now in (rig, self._on_file) or confirm(self, question, "Replace"):
            self._on_file = rig
            self.panel.load(rig)

    def done(self, result: int) -> None:
        self.jobs.close()  # a running test must release the device before the rig claims it
        self._remember()
        super().done(result)

    def _restore(self) -> None:
        files = rig_files()
        self.open_rig(files.get(LAST_RIG) or files[FIRST_RIG])
        if LAST_RIG in files and not any(
            _holds(path, self.panel.rig()) for name, path in files.items() if name != LAST_RIG
        ):
            self._on_file = None

    def _remember(self) -> bool:
        rig = self.panel.rig()
        try:
            if rig.channels:  # a `last` that could not be read is left for its owner to mend
                write_rig(own_rig_path(LAST_RIG), rig)
        except InputError as error:
            self.panel.say(str(error), "error")
            return False
        return True

    def _review(self) -> None:
        rig = self.panel.rig()
        problems = find_problems(rig) + (misfits(rig, self._devices) if self._devices else [])
        self.panel.review(problems, busy=[job.request.title for job in self.jobs.active()])

    def _run(
        self, title: str, work: Callable[[Progress], Any], done: Callable[[Any], None]
    ) -> None:
        self.panel.say("")
        self.jobs.submit("device", title, work, done)

    def _open(self) -> None:
        if path := ask_open(self, "Open a rig file", _KINDS):
            self.open_rig(path)

    def _save(self) -> None:
        rig = self.panel.rig()
        if path := ask_save(self, "Save the rig", f"{rig.title or 'rig'}.toml", _KINDS):
            try:
                write_rig(path, rig)
            except InputError as error:
                self.panel.say(str(error), "error")
            else:
                self._on_file = rig
                self.panel.say(f"Saved, with its calibration, as {path}.")

    def _find_devices(self) -> None:
        def found(devices: tuple[Device, ...], why_none: str = "") -> None:
            self._devices = devices
            self.panel.show_devices(devices, why_none)

        title = "Looking for devices"
        self.jobs.submit("find", title, lambda _: discover(), found, partial(found, ()))

    def _assign(self) -> None:
        self.panel.table.rows.change(assign_inputs(self.panel.rig(), self._devices).channels)
        self.panel.say(
            "Channels without a usable input took free ones. Check them against the wiring."
        )

    def _test(self) -> None:
        def show(readings: Mapping[str, Reading]) -> None:
            self.panel.table.rows.show_readings(readings)
            bad = [f"{name} ({each.trouble})" for name, each in readings.items() if each.trouble]
            text = f"Check {listed(bad, 6)}." if bad else "No input is open, flat or clipping."
            rates = dict.fromkeys(each.info.rate_hz for each in readings.values())
            if true := ", ".join(f"{rate_hz:g} Hz" for rate_hz in rates if rate_hz):
                text += f" True sample rates: {true}."
            self.panel.say(text, "error" if bad else "")

        self._run("Testing the inputs", partial(try_source, NiSource(self.panel.rig())), show)

    def _calibrate(self, *, shunt: bool) -> None:
        rig = self.panel.rig()
        count = len(rig.used(Sensor.GAUGE))
        question = "Whatever strain the gauges bear now will read as zero. Is the ring unloaded?"

        def keep(result: Calibrated) -> None:
            self.panel.table.rows.change(result.rig.channels)
            if self._remember():
                done = f"{count - len(result.failures)} of {count} gauges were calibrated."
                text = " ".join([done, *result.failures[:2]])
                self.panel.say(text, "error" if result.failures else "")

        if confirm(self, question, "Calibrate" if shunt else "Zero"):
            self._run("Calibrating", lambda step: calibrate(rig, shunt=shunt, progress=step), keep)

    def _simulate(self) -> None:
        self._finish(find_source(SIMULATOR))

    def _finish(self, source: Source) -> None:
        self.source = source
        self.accept()


def _bearings() -> list[Bearing]:
    """The catalog's bearings, less any whose file is broken."""
    bearings = []
    for name in bearing_files():
        with suppress(InputError):
            bearings.append(find_bearing(name))
    return bearings


def _holds(path: Path, rig: Rig) -> bool:
    with suppress(InputError):
        return load_rig(path) == rig
    return False
