"""Raises an alarm when a fault appears among the live findings."""

from PySide6.QtWidgets import QApplication

from acquisition.live.monitor import Monitor
from acquisition.live.replay import ReplaySource
from analysis.finding import State
from app.analyses.table import ANALYSES
from app.gui.session import Session
from widgets.live.banner import Banner
from widgets.live.controls import button_for, command

_NAMING_KEYS = ("verdict", "cracked_segments")  # which fault it is, as against how large
_ROUNDS_TO_FORGET = 5  # a finding on the edge of detection must not ring again and again


class Alarm(Banner):
    """Stays until it is acknowledged, even if the finding goes away.

    It rings again only for another fault, or for one that has been away for a while.
    """

    def __init__(self, session: Session) -> None:
        super().__init__("▲ Alarm", "red", closable=False)
        self._session = session
        self._monitor: Monitor | None = None
        self._absent: dict[tuple[str, str], int] = {}  # rounds since each fault was last found
        self._unseen: dict[tuple[str, str], str] = {}  # what has not been acknowledged
        self.add(button_for(command(self, "Acknowledge the alarm", "K", self.clear), "Acknowledge"))
        session.outcome_changed.connect(self._judge)

    def attach(self, monitor: Monitor | None) -> None:
        self._monitor = monitor
        self._absent.clear()
        self.clear()

    def clear(self) -> None:
        self._unseen.clear()
        self.hide()

    def _judge(self, key: str) -> None:
        session, outcome = self._session, self._session.outcomes.get(key)
        if self._monitor is None or outcome is None or session.capture is session.opened:
            return
        found = key, repr([outcome.data.get(name) for name in _NAMING_KEYS])
        for fault in [fault for fault in self._absent if fault[0] == key]:
            self._absent[fault] += 1
            if self._absent[fault] > _ROUNDS_TO_FORGET:
                del self._absent[fault]
        if outcome.finding.state is State.FAULT:
            if found not in self._absent:
                self._ring(found, outcome.finding.sentence)
            self._absent[found] = 0
        if self._unseen:
            self._show_unseen()

    def _ring(self, fault: tuple[str, str], sentence: str) -> None:
        assert self._monitor is not None
        time_s, first = self._monitor.buffer().stop_s, not self._unseen
        self._unseen[fault] = f"At {time_s:.0f} s: {sentence}"
        if not isinstance(self._monitor.source, ReplaySource):
            self._monitor.mark(time_s, f"Alarm: {ANALYSES[fault[0]].title}")
        if first:
            QApplication.beep()
            QApplication.alert(self.window())
        if (workspace := self.parentWidget()) and not workspace.isVisible():
            self._session.complain(f"Alarm at {time_s:.0f} s: {sentence}")

    def _show_unseen(self) -> None:
        lines = [
            line + ("" if self._absent.get(fault) == 0 else " The latest stretch does not show it.")
            for fault, line in self._unseen.items()
        ]
        more = f"  (and {len(lines) - 1} more)" if len(lines) > 1 else ""
        self.say(lines[0] + more, details="\n".join(lines))
