"""The reply of a command that ran several analyses."""

from collections.abc import Mapping

from app.analyses.entry import Outcome
from app.analyses.running import outcome_data, overall
from app.analyses.table import ANALYSES
from app.commands.console import Reply


def findings_reply(outcomes: Mapping[str, Outcome]) -> Reply:
    keys = [key for key in ANALYSES if key in outcomes]
    worst = overall(outcomes[key].finding for key in keys)
    findings = {key: outcome_data(outcomes[key]) for key in keys}
    return Reply(
        {"state": worst.state, "reason": worst.sentence, "findings": findings},
        [f"{ANALYSES[key].title}: {outcomes[key].finding.sentence}" for key in keys],
    )
