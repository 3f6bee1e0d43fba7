"""Runs entries of the table, in the one way that every reader of it shares."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from acquisition.capture import Capture
from analysis.errors import InputError
from analysis.finding import Finding, State
from analysis.progress import Cancelled, Progress, share, silent
from app.analyses.entry import Analysis, Option, Outcome, Setup
from app.analyses.table import ANALYSES
from app.log import explain

SIMULATED = "The data is simulated."


def run_analysis(
    entry: Analysis, capture: Capture, setup: Setup, progress: Progress = silent
) -> Outcome:
    """Run one analysis; raises `InputError` for what the user must supply."""
    return labelled(entry.run(capture, setup, progress), capture)


def labelled(outcome: Outcome, capture: Capture) -> Outcome:
    """`outcome`, whose evidence says so if `capture` is simulated."""
    if not capture.about.simulated or SIMULATED in outcome.finding.evidence:
        return outcome
    return replace(outcome, finding=outcome.finding.with_evidence(SIMULATED))


def attempt(entry: Analysis, capture: Capture, setup: Setup, progress: Progress) -> Outcome:
    """Run one analysis. If it cannot run, the outcome says why and has no result."""
    try:
        return run_analysis(entry, capture, setup, progress)
    except Cancelled:
        raise
    except Exception as error:
        harmless = isinstance(error, InputError) and not entry.judges
        return Outcome(
            Finding(State.NOTE if harmless else State.UNDECIDED, explain(error)), {}, None
        )


def due(capture: Capture, setup: Setup) -> list[Analysis]:
    """The analyses that run unasked on `capture`."""
    return [
        entry for entry in ANALYSES.values() if entry.automatic and applies(entry, capture, setup)
    ]


def applies(entry: Analysis, capture: Capture, setup: Setup) -> bool:
    try:
        return entry.applies(capture, setup)
    except InputError:
        return True  # running it puts the cause before the user


def automatic_options() -> list[Option]:
    """The options of the analyses that run unasked."""
    return [option for entry in ANALYSES.values() if entry.automatic for option in entry.options]


def inspect(
    capture: Capture,
    setup: Setup,
    progress: Progress = silent,
    known: Mapping[str, Outcome] | None = None,
) -> dict[str, Outcome]:
    """The outcome of each analysis that is due, and those `known` already, in table order."""
    outcomes = dict(known or {})
    entries = [entry for entry in due(capture, setup) if entry.key not in outcomes]
    for i, entry in enumerate(entries):
        part = share(progress, i / len(entries), (i + 1) / len(entries))
        outcomes[entry.key] = attempt(entry, capture, setup, part)
    return {key: outcomes[key] for key in ANALYSES if key in outcomes}


def headline(findings: Iterable[Finding]) -> Finding:
    """The finding to lead with: the first of the worst."""
    nothing = Finding(State.UNDECIDED, "Cannot tell, because no analysis fits these channels.")
    judged = [finding for finding in findings if finding.state is not State.NOTE]
    return min(judged, key=lambda finding: finding.state.rank, default=nothing)


def overall(findings: Iterable[Finding]) -> Finding:
    """The headline, with the sentence of every other fault after its own."""
    every = list(findings)
    worst = headline(every)
    faults = [finding.sentence for finding in every if finding.state is State.FAULT]
    return Finding(worst.state, " ".join(faults)) if len(faults) > 1 else worst


def outcome_data(outcome: Outcome) -> dict[str, Any]:
    """An outcome's JSON object: its own keys, and the finding's."""
    finding = outcome.finding
    shared = {"state": finding.state, "reason": finding.sentence, "evidence": finding.evidence}
    return {**shared, **outcome.data}
