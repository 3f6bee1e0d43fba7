"""One analysis in the window: its options, and its view or the reason that it is empty."""

from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QStackedWidget, QTabWidget, QWidget, QWidgetAction

from app.analyses.entry import Analysis, Outcome
from app.analyses.running import applies
from app.gui.option_fields import OptionField
from app.gui.session import Session
from widgets.parts import button, column, holding, placeholder, row, tool
from widgets.view import Origin


def draw(view: Any, outcome: Outcome) -> None:
    view.show_result(outcome.result, Origin(outcome.start_s, outcome.channel, outcome.unit))


class Page(QWidget):
    """Draws only while it is visible. A subclass may add to `bar` and call `add_tab`."""

    def __init__(self, entry: Analysis, session: Session) -> None:
        super().__init__()
        self.entry, self.session = entry, session
        self._drawn: Outcome | None = None
        self.message = placeholder()
        self.run_button = button("Run", lambda: session.run(entry.key), primary=True)
        self._empty = holding(column(None, self.message, row(None, self.run_button, None), None))
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self.fields = {option.name: OptionField(option, session) for option in entry.options}
        self.bar = row(*(self.fields[o.name] for o in entry.options if not o.advanced), spacing=12)
        self.tabs = QTabWidget(tabBarAutoHide=True)
        top = row(self.bar, *self._more_settings(), None, spacing=12)
        self.tabs.addTab(holding(column(top, (self._stack, 1), spacing=4)), entry.title)
        self.setLayout(column(self.tabs))
        for signal in (session.outcome_changed, session.capture_changed, session.jobs.changed):
            signal.connect(self.refresh)

    @cached_property
    def view(self) -> Any:
        """The entry's view, made when first needed."""
        view = resolve_name(self.entry.view)()
        self._stack.addWidget(view)
        return view

    @property
    def outcome(self) -> Outcome | None:
        return self.session.outcomes.get(self.entry.key)

    def add_tab(self, widget: QWidget, title: str) -> None:
        """A tool that stands beside the result and needs no capture."""
        self.tabs.addTab(widget, title)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        outcome = self.outcome
        if outcome is None or outcome.result is None:
            self._drawn = None
            text, run_text = self._why_empty()
            self.message.setText(text)
            self.run_button.setText(run_text)
            self.run_button.setVisible(bool(run_text))
            self._stack.setCurrentWidget(self._empty)
        elif outcome is not self._drawn:
            self._drawn = outcome
            self._stack.setCurrentWidget(self.view)
            draw(self.view, outcome)

    def _why_empty(self) -> tuple[str, str]:
        """What to do next, and the text of the Run button if that is part of it."""
        session, summary = self.session, self.entry.summary.rstrip(".")
        summary = summary[:1].lower() + summary[1:]
        if session.jobs.busy(self.entry.key):
            return "Analysing…", ""
        if self.outcome is not None:
            return self.outcome.finding.sentence, ""
        if session.capture is None:
            return f"Open a capture or start a rig to {summary}.", ""
        if not session.has_samples:
            return "Waiting for the first buffer from the Live workspace.", ""
        if not applies(self.entry, session.capture, session.setup):
            text = f"No channel of this capture seems to suit. Open another to {summary}."
            return text, "Run anyway"
        return f"Press Run to {summary}.", "Run"

    def _more_settings(self) -> list[QWidget]:
        fields = [self.fields[option.name] for option in self.entry.options if option.advanced]
        if not fields:
            return []
        more = tool("More settings ▾")
        menu = QMenu(more)
        panel = QWidgetAction(menu)
        panel.setDefaultWidget(holding(column(*fields, margin=10)))
        menu.addAction(panel)
        more.setMenu(menu)
        more.setPopupMode(more.ToolButtonPopupMode.InstantPopup)
        return [more]
