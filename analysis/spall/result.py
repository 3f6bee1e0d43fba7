"""What sizing concluded, and how that is put into words."""

from dataclasses import dataclass, replace

from analysis.bearing import FAULT_NAMES
from analysis.finding import Finding, State
from analysis.spall.spall import Spall
from analysis.spall.stages import Stage


@dataclass(frozen=True, eq=False)
class Sizing:
    """The spalls of one signal, largest first. With none, `declined` says why."""

    rate_hz: float
    method: str
    spalls: tuple[Spall, ...] = ()
    declined: str = ""  # a clause that follows "because"
    no_fault: bool = False  # declined since there is nothing to size
    rpm: float | None = None  # the speed that the size rests on
    by_angle: bool = False
    passes_expected: int = 0
    passes_steady: int = 0
    clarity: float = 0.0  # evidence for the entry, as -ln p
    stages: tuple[Stage, ...] = ()
    notes: tuple[str, ...] = ()
    unedited: "Sizing | None" = None  # the automatic result, once this one is edited

    @property
    def size_mm(self) -> float | None:
        """The length of the largest spall."""
        return self.spalls[0].size_mm if self.spalls else None

    @property
    def interval_mm(self) -> tuple[float, float] | None:
        """The 95 % interval of `size_mm`."""
        return self.spalls[0].interval_mm if self.spalls else None

    @property
    def edited(self) -> bool:
        return self.unedited is not None

    def with_spall(self, index: int, spall: Spall) -> "Sizing":
        """This result with one spall replaced by its edited self."""
        spalls = (*self.spalls[:index], spall, *self.spalls[index + 1 :])
        return replace(self, spalls=spalls, unedited=self.unedited or self)

    @property
    def finding(self) -> Finding:
        if not self.spalls:
            state = State.NOTE if self.no_fault else State.UNDECIDED
            heard = f"{self.passes_steady} of {self.passes_expected} expected passes were heard."
            evidence = (heard, *self.notes) if self.passes_steady else self.notes
            return Finding(state, f"No spall size, because {self.declined}.", evidence)
        first, edited = self.spalls[0], ", edited by hand" if self.edited else ""
        place = f" on the {FAULT_NAMES[first.speed.race]}" if first.speed.race else ""
        if len(self.spalls) == 1:
            sentence = (
                f"A spall {_mm(first.size_mm)} mm long{place} ({interval_text(first)}){edited}."
            )
        else:
            sizes = " and ".join(_mm(spall.size_mm) for spall in self.spalls)
            sentence = f"{len(self.spalls)} spalls{place}, {sizes} mm long{edited}."
        lines = [line for spall in self.spalls for line in self._evidence(spall)]
        return Finding(State.FAULT, sentence, (*lines, *self._speed_evidence(), *self.notes))

    def _evidence(self, spall: Spall) -> list[str]:
        which = f"{_mm(spall.size_mm)} mm ({interval_text(spall)}): " * (len(self.spalls) > 1)
        end = "impact" if spall.floor_s is None else "exit"
        lines = [
            f"{which}{spall.kept.sum()} pairs in {self.passes_expected} expected passes, "
            f"{1000 * spall.lead_s:.4g} ms from entry (about {spall.entry_hz:.0f} Hz) "
            f"to {end} (about {round(spall.impact_hz, -1):.0f} Hz)."
        ]
        if spall.floor_s is not None:
            lines.append("The element strikes the floor, so entry to exit is the whole length.")
        if spall.other_mm:
            others = " or ".join(_mm(size) for size in spall.other_mm)
            lines.append(f"The impacts could also be read as {others} mm; the interval allows it.")
        if self.method == "paper":
            lines.append("The paper's method times envelope peaks and assumes a mid-spall impact.")
        return lines

    def _speed_evidence(self) -> list[str]:
        spall = self.spalls[0]
        source = "the angle channel" if self.by_angle else "the pass rate and the nominal speed"
        return [
            f"Speed {self.rpm:.4g} rpm, from {source}. The interval holds "
            f"{100 * max(spall.speed.low, spall.speed.high):.1f} % for speed "
            f"and {spall.timing_mm:.2f} mm for timing."
        ]


def interval_text(spall: Spall) -> str:
    """The 95 % interval in words."""
    low, high = spall.interval_mm
    return f"95 %: {_mm(low)} to {_mm(high)} mm"


def _mm(size_mm: float) -> str:
    return f"{size_mm:.2f}" if size_mm < 10 else f"{size_mm:.1f}"
