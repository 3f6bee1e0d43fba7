"""Chooses which of the session's findings the banner shows."""

from analysis.finding import State
from app.analyses.running import headline
from app.analyses.table import ANALYSES
from app.gui.session import Session
from widgets.findings import FindingsPanel, Shown


class Findings(FindingsPanel):
    """Leads with the worst finding, unless the page in view has one of its own to explain."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._wanted, self._asked = session, "", False
        for signal in (session.outcome_changed, session.capture_changed, session.jobs.changed):
            signal.connect(self.refresh)
        self.refresh()

    def bring_forward(self, key: str, *, asked: bool = False) -> None:
        """Show the finding of `key`; with "" the worst. Unless `asked`, a note hides no fault."""
        self._wanted, self._asked = key, asked
        self.refresh()

    def refresh(self) -> None:
        session = self._session
        findings = {key: outcome.finding for key, outcome in session.outcomes.items()}
        shown = [
            Shown(key, entry.title, findings.get(key))
            for key, entry in ANALYSES.items()
            if key in findings or session.jobs.busy(key)
        ]
        judged = {each.key: each.finding for each in shown if each.finding}
        worst, front = headline(judged.values()), self._wanted
        hides_fault = worst.state is State.FAULT and not self._asked
        if front not in judged or (judged[front].state is State.NOTE and hides_fault):
            front = next((key for key in judged if judged[key] is worst), "")
            if worst.state is State.SOUND and len(judged) < len(shown):
                front = ""  # no all-clear while another analysis may yet find a fault
        self.badge.setVisible(session.capture is not None and session.capture.about.simulated)
        self.show_findings(shown, front, self._idle_text())

    def _idle_text(self) -> str:
        session = self._session
        if session.capture is None:
            return "No finding yet. Open a capture or start a rig."
        if session.analysing():
            return "Analysing…"
        if not session.has_samples:
            return "No finding yet. Waiting for enough samples to analyse."
        return "No finding. Press F5 to analyse again."
