"""Lays out a rig's set-up, and offers only what its state allows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QFrame, QMenu, QProgressBar, QPushButton, QWidget

from acquisition.ni.devices import Device
from acquisition.rig.model import Rig, Sensor
from acquisition.rig.problems import Problem
from analysis.bearing import Bearing
from widgets.parts import button, column, label, row, set_role
from widgets.rig.settings import RigSettings
from widgets.rig.table import ChannelTable

_BUTTONS = {
    "presets": ("Presets ▾", "The papers' rigs, and your own."),
    "open": ("&Open…", "Open a rig file."),
    "save": ("Sa&ve as…", "Save this rig and its calibration, for 'record' or another computer."),
    "find": ("&Find devices", "Ask the NI-DAQmx driver again what is connected."),
    "add": ("&Add ▾", "Add a channel."),
    "remove": ("&Remove", "Remove the selected channels. Ctrl+Z in the table brings them back."),
    "up": ("Up", "Move the selected channels up. Gauges count as segments in this order."),
    "down": ("Down", "Move the selected channels down."),
    "space": ("Space evenly", "Spread the selected sensors, or all gauges, evenly round the ring."),
    "assign": ("Assign &inputs", "Give each channel without a usable input the first free one."),
    "test": (
        "&Test inputs",
        "Read for three seconds, and show each channel's level and true rate.",
    ),
    "zero": ("&Zero gauges", "Null each bridge, so that the unloaded ring reads zero strain."),
    "shunt": (
        "S&hunt calibrate",
        "Zero each bridge, then switch in a known resistor to measure what its leads cost in gain.",
    ),
    "simulate": ("Use the si&mulator", "Run a simulated rig, which needs no driver or device."),
    "start": ("&Start", "Start this rig on the Live workspace."),
    "close": ("Close", "The table is kept for next time."),
}
_NO_DEVICE = "The driver sees no NI device. Connect and power one, then choose 'Find devices'."


class RigPanel(QWidget):
    """It edits the rig itself; the `buttons` that need files or devices are its owner's to wire."""

    edited = Signal()

    def __init__(self, bearings: Sequence[Bearing]) -> None:
        super().__init__()
        self._loaded = Rig()
        self.settings, self.table = RigSettings(bearings), ChannelTable()
        self.buttons = {key: button(text, None, hint) for key, (text, hint) in _BUTTONS.items()}
        self.presets, sensors = QMenu(self), QMenu(self)
        for sensor in Sensor:
            sensors.addAction(sensor.title(), partial(self.table.add, sensor))
        self.buttons["presets"].setMenu(self.presets)
        self.buttons["add"].setMenu(sensors)
        self.buttons["remove"].clicked.connect(self.table.remove_selected)
        self.buttons["up"].clicked.connect(lambda: self.table.move_selected(-1))
        self.buttons["down"].clicked.connect(lambda: self.table.move_selected(1))
        self.buttons["space"].clicked.connect(self.table.space_evenly)
        for each in self.buttons.values():
            each.setAutoDefault(False)
        self.devices = label("Looking for devices…", "muted", wrap=True)
        self.note, self.message = label("", "muted", wrap=True), label(wrap=True)
        self.problem = label("", "error", wrap=True)
        self._busy = QProgressBar(minimum=0, maximum=0, textVisible=False)
        self._busy.setFixedSize(90, 10)
        self._busy_with = label("", "muted")
        self._lay_out()
        self.settings.edited.connect(self.edited)
        self.table.rows.edited.connect(partial(self.say, ""))
        self.table.rows.edited.connect(self.edited)
        self.table.selectionModel().selectionChanged.connect(self._follow_selection)
        self.table.rows.refused.connect(partial(self.say, role="error"))
        self.say("")

    def sizeHint(self) -> QSize:
        return QSize(1240, 680)

    def rig(self) -> Rig:
        """The rig as it stands, problems and all."""
        return self.settings.applied_to(replace(self._loaded, channels=self.table.rows.channels))

    def load(self, rig: Rig) -> None:
        self._loaded = rig
        self.settings.load(rig)
        self.note.setText(rig.note)
        self.note.setVisible(bool(rig.note))
        self.table.rows.load(rig.channels)

    def say(self, text: str, role: str = "") -> None:
        """Show how the last action went."""
        self.message.setText(f"▲ {text}" if role == "error" else text)
        self.message.setVisible(bool(text))
        set_role(self.message, role)

    def show_devices(self, devices: Sequence[Device], why_none: str = "") -> None:
        self.table.devices = devices
        named = [f"{d.name}: {d.product}{' (simulated)' * d.simulated}" for d in devices]
        self.devices.setText("  ·  ".join(named) or f"◆ {why_none or _NO_DEVICE}")
        set_role(self.devices, "" if devices else "warning")
        set_role(self.buttons["start"], "primary" if devices else "")
        set_role(self.buttons["simulate"], "" if devices else "primary")

    def review(self, problems: Sequence[Problem], *, busy: Sequence[str]) -> None:
        """Mark the rig's problems. `busy` names the jobs that are using the devices."""
        rig, connected = self.rig(), bool(self.table.devices)
        problems = [*self.settings.review(rig), *problems]
        self.table.rows.show_problems(problems)
        more = f" ({len(problems) - 1} more, marked ▲)" if len(problems) > 1 else ""
        self.problem.setText(f"▲ {problems[0].text}{more}" if problems else "")
        self.problem.setVisible(bool(problems))
        self._busy.setVisible(bool(busy))
        self._busy_with.setText(f"{busy[0]}…" if busy else "")
        ready = connected and not problems
        gauges = ready and bool(rig.used(Sensor.GAUGE))
        allowed = {"assign": connected, "test": ready, "start": ready}
        allowed |= {"zero": gauges, "shunt": gauges}
        for key, each in self.buttons.items():
            each.setEnabled(key in ("simulate", "close") or (allowed.get(key, True) and not busy))
        # A job's result is for the table as it was when the job began.
        self.table.setEnabled(not busy)
        self.settings.setEnabled(not busy)
        self._follow_selection()

    def _follow_selection(self) -> None:
        for each in self._named("remove up down"):
            each.setEnabled(self.table.isEnabled() and bool(self.table.selected_rows()))

    def _named(self, keys: str) -> list[QPushButton]:
        return [self.buttons[key] for key in keys.split()]

    def _lay_out(self) -> None:
        hardware = QFrame()
        hardware.setProperty("role", "panel")
        hardware.setLayout(row((self.devices, 1), *self._named("find assign"), margin=8))
        files = column(None, row(*self._named("presets open save")))
        hint = label("Select several cells and type to set them all. Ctrl+V pastes.", "muted")
        editing = self._named("add remove up down space")
        self.setLayout(
            column(
                hardware,
                row(files, (self.settings, 1), spacing=16),
                self.note,
                (self.table, 1),
                row(*editing, hint, None, *self._named("test zero shunt")),
                self.problem,
                self.message,
                row(self._busy, self._busy_with, None, *self._named("simulate start close")),
                spacing=8,
            )
        )
