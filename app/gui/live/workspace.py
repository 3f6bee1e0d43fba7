"""Puts the Live workspace together, and starts and stops its source."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from acquisition.live import ReplaySource
from acquisition.live.monitor import Monitor, longest_buffer_s
from acquisition.source import Source
from app.gui.live.alarm import Alarm
from app.gui.live.display import Display
from app.gui.live.opening import LEAST_KEPT_S, Opener
from app.gui.live.playback import Playback
from app.gui.live.recordings import Recordings
from app.gui.live.status import loss_state, source_state, summary
from app.gui.live.watch import Watch
from app.gui.session import Session
from widgets.live.annotations import Annotations
from widgets.live.banner import Banner
from widgets.live.controls import button_for, command, show_state
from widgets.parts import (
    ShortLabel,
    button,
    column,
    confirm,
    holding,
    label,
    placeholder,
    row,
    tool,
)

_TICK_MS = 100
_LOSS = (
    "An overrun is a loss of samples because the computer fell behind the device. It is drawn and "
    "stored as a gap, and no analysis reads across one."
)


class LiveWorkspace(QWidget):
    """`monitor` is the source on show, if any. Call `stop` before the window closes."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.monitor: Monitor | None = None
        self._opener = Opener(session.jobs, self)
        self._fault_told = False
        self.display = Display()
        self.watch, self.alarm = Watch(session, self.display), Alarm(session)
        self.recordings, self.playback = Recordings(session), Playback(self.display, self.watch)
        self._parts = self.recordings, self.playback, self.watch, self.alarm
        self.annotations = Annotations(self.display.scope)
        self.fault = Banner("■ Source stopped", "red")
        self._timer = QTimer(self, interval=_TICK_MS)
        self._lay_out()
        self._connect()
        self._show_idle()

    @property
    def holds_device(self) -> bool:
        """Whether the source may be hardware, as against a simulator or a replay."""
        if self.monitor is None:
            return self._opener.busy
        return not (self.playback.source or self.monitor.layout.about.simulated)

    def start(self, source: Source) -> None:
        """Open `source` in the background and show it, in place of any other."""
        if self.stop():
            self._opener.open(source)
            self._show_idle()

    def replay(self) -> None:
        """Play the open capture from its start."""
        if self.session.opened is not None:
            self.start(ReplaySource(self.session.opened))

    def stop(self) -> bool:
        """Release the source. False if a recording runs and the user wants it to go on."""
        if not self._may_stop():
            return False
        self._release()
        return True

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.monitor:
            self.display.scope.setFocus()

    def _may_stop(self) -> bool:
        recording = self.recordings.current
        if recording is None or recording.stopping:
            return True
        if recording.path is None:
            return confirm(self, "A recording is waiting for its trigger. Give it up?", "Disarm")
        question = (
            f"{recording.path.name} is being recorded. Stop? What is recorded so far is kept."
        )
        return confirm(self, question, "Stop recording")

    def _release(self) -> None:
        self._opener.cancel()
        self._timer.stop()
        if self.monitor:
            self.monitor.close()
        self.monitor = None
        self.display.detach()
        for part in self._parts:
            part.attach(None)
        self.fault.hide()
        self.session.live_stated.emit("", "")
        self._show_idle()

    def _attach(self, monitor: Monitor) -> None:
        self._fault_told = False
        if not isinstance(monitor.source, ReplaySource):
            self.session.begin_live(monitor.layout)
        self.monitor = monitor
        for part in self._parts:
            part.attach(monitor)
        replay = self.playback.source
        span_s = self.watch.seconds / (2 if self.watch.seconds > 10 else 5)
        self.display.attach(monitor, min(span_s, replay.length_s / 2) if replay else span_s)
        self._name.setText(monitor.layout.name)
        self._simulated.setVisible(monitor.layout.about.simulated)
        self.recordings.setVisible(replay is None)
        self.annotations.setVisible(replay is None)
        self._pages.setCurrentIndex(1)
        self.display.scope.setFocus()
        self._timer.start()
        self._tick()

    def _failed(self, message: str) -> None:
        self.fault.say(message)
        if not self.isVisible():
            self.session.complain(message)

    def _tick(self) -> None:
        if (monitor := self.monitor) is None:
            return
        wanted_s = max(self.watch.seconds, self.recordings.pre_trigger_s, LEAST_KEPT_S)
        monitor.keep(min(wanted_s, longest_buffer_s(monitor.layout)) + 1)
        if monitor.error and not self._fault_told:
            self._fault_told = True
            monitor.close()
            self._failed(str(monitor.error))
        self.recordings.tick()
        self.playback.tick()
        self.watch.tick()
        show_state(self.state, source_state(monitor))
        show_state(self.losses, loss_state(monitor))
        self._frozen.setVisible(self.display.frozen is not None)
        stopped = "Start again" if monitor.ended else "Stop"
        self.halt.setIconText("Leave replay" if self.playback.source else stopped)
        self._mark_recording()
        elsewhere = ("", "") if self.isVisible() else summary(monitor, self.recordings.current)
        self.session.live_stated.emit(*elsewhere)

    def _mark_recording(self) -> None:
        recording, scope = self.recordings.current, self.display.scope
        trigger = recording.plan.trigger if recording else None
        scope.trigger = (trigger.channel, trigger.level) if trigger else None
        running = recording if recording and recording.path else None
        scope.recorded_s = (running.start_s, running.reached_s) if running else None

    def _halt(self) -> None:
        """Stop the source but keep its last picture; start it again; or leave a replay."""
        if (monitor := self.monitor) is None:
            return
        if replay := self.playback.source:
            self.session.show_capture(replay.capture, self.session.setup)
        elif monitor.ended:
            self._retry()
        elif self._may_stop():
            monitor.close()
            self._tick()

    def _retry(self) -> None:
        if isinstance(self._opener.source, ReplaySource):
            self.replay()
        elif self._opener.source:
            self.start(self._opener.source)

    def _mark(self, text: str) -> None:
        if self.monitor:
            self.monitor.mark(self.monitor.buffer().stop_s, text)

    def _note(self, text: str) -> None:
        if self.monitor:
            self.monitor.note(text)
            self.session.notify("The note is kept with the recordings of this run.")

    def _show_idle(self) -> None:
        opened = self.session.opened
        text = "Connect a rig or start the simulator, on the left. Or open a capture and replay it."
        if opened:
            text = f"Replay {opened.name} to watch it as if it were live, or connect a rig."
        self._hint.setText("Starting…" if self._opener.busy else text)
        self.replay_button.setVisible(opened is not None and not self._opener.busy)
        if self.monitor is None:
            self._pages.setCurrentIndex(0)

    def _lay_out(self) -> None:
        self.state, self.losses = label(role="heading"), label(tooltip=_LOSS)
        self._name, self._simulated = ShortLabel(role="muted"), label("SIMULATED", "badge")
        self.halt = command(self.display, "Stop or start the source", "Ctrl+Shift+S", self._halt)
        self.fault.add(tool("Try again", self._retry))
        self._frozen = label("‖ The picture is frozen", "warning")
        about = self.state, self._simulated, self._frozen, (self._name, 1), self.losses
        top = row(*about, self.display.controls, button_for(self.halt), spacing=10)
        bottom = row((self.watch, 1), self.annotations)
        running = column(top, self.playback, self.recordings, (self.display, 1), bottom, spacing=4)
        self._hint = placeholder()
        self.replay_button = button("▶ Replay", self.replay, primary=True)
        self._pages = QStackedWidget()
        self._pages.addWidget(
            holding(column(None, self._hint, row(None, self.replay_button, None), None))
        )
        self._pages.addWidget(holding(running))
        banners = self.fault, self.recordings.failed, self.alarm, self.recordings.saved
        self.setLayout(column(*banners, (self._pages, 1), spacing=3))
        self.setContentsMargins(0, 4, 0, 0)
        top.addWidget(self._keys_button())

    def _keys_button(self) -> QWidget:
        """A menu of every command that works just now, with its key."""
        keys = button_for(QAction("Keys", self, toolTip="Every command and its key"))
        menu = QMenu(keys)

        def fill() -> None:
            menu.clear()
            for action in self.findChildren(QAction):
                owner, key = action.parent(), action.shortcut().toString()
                if key and isinstance(owner, QWidget) and owner.isVisible():
                    menu.addAction(f"{action.text()}\t{key}", action.trigger)

        menu.aboutToShow.connect(fill)
        keys.setMenu(menu)
        keys.setPopupMode(keys.ToolButtonPopupMode.InstantPopup)
        return keys

    def _connect(self) -> None:
        self._timer.timeout.connect(self._tick)
        self.annotations.marked.connect(self._mark)
        self.annotations.noted.connect(self._note)
        self.session.source_changed.connect(self._release)
        self._opener.started.connect(self._attach)
        self._opener.failed.connect(self._failed)
        self._opener.gave_up.connect(self._show_idle)
