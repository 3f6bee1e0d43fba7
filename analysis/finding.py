"""What an analysis concluded, in words."""

from dataclasses import dataclass, replace
from enum import StrEnum

__all__ = ["Finding", "State"]


class State(StrEnum):
    """How a finding bears on the decision, worst first."""

    FAULT = "fault"
    CHECK = "check"  # a sensor or a limit needs attention; the bearing may be sound
    UNDECIDED = "undecided"
    SOUND = "sound"
    NOTE = "note"  # a measurement that passes no judgement

    @property
    def rank(self) -> int:
        """Sort key that puts the worst first."""
        return list(State).index(self)


@dataclass(frozen=True)
class Finding:
    """One plain sentence, and the short sentences of evidence behind it."""

    state: State
    sentence: str
    evidence: tuple[str, ...] = ()

    def with_evidence(self, *lines: str) -> "Finding":
        """This finding with more evidence after its own."""
        return replace(self, evidence=(*self.evidence, *lines))
