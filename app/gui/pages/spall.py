"""The spall page, which hands the user's edits to the session so that all readers see them."""

from functools import cached_property
from typing import Any

from analysis.spall import Sizing
from app.analyses.spall import outcome_of
from app.gui.page import Page


class SpallPage(Page):
    @cached_property
    def view(self) -> Any:
        view = super().view
        view.edited.connect(self._publish)
        return view

    def _publish(self, sizing: Sizing) -> None:
        old = self.outcome
        # A newer buffer may have replaced the result that was being edited.
        if old is not None and old.result is not None and old.result.stages is sizing.stages:
            edited = outcome_of(sizing, old.start_s, old.channel, old.unit)
            self.session.publish(self.entry.key, edited)
