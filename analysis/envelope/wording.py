"""A ruling as a plain sentence with its evidence."""

from analysis.bearing import FAULT_NAMES, Orders
from analysis.envelope.evidence import SPEED_ERROR, Evidence
from analysis.envelope.judge import Ruling
from analysis.finding import Finding, State
from analysis.motion.travel import Travel

ORDER_NAMES = {"outer": "BPFO", "inner": "BPFI", "element": "2×BSF", "cage": "FTF"}


def undecided(because: str) -> Finding:
    """The first clause is the sentence; those after a semicolon, such as the remedy, go below."""
    cause, *rest = because.split("; ")
    details = tuple(f"{clause[0].upper()}{clause[1:]}." for clause in rest)
    return Finding(State.UNDECIDED, f"Cannot tell, because {cause}.", details)


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"


def _motion(travel: Travel, shaft: float | None) -> str:
    parts = travel.summary
    if travel.course and travel.interrupted:
        how = "pooled" if len({leg.direction for leg in travel.legs}) > 1 else "tracked"
        return f"The angle shows {parts} at about {travel.rpm:.3g} rpm; they were {how} by angle."
    if travel.course:
        return f"Orders were tracked by the measured angle, at about {travel.rpm:.4g} rpm."
    if travel.interrupted:
        return f"The signal shows {parts}; the strokes were spliced, each at {travel.rpm:g} rpm."
    if shaft:
        return (
            f"The shaft's own lines put the speed at {travel.rpm * shaft:.4g} rpm "
            f"({travel.rpm:g} given); they were set aside."
        )
    return f"The speed was taken as {travel.rpm:g} rpm, give or take {SPEED_ERROR:.0%}."


def _cleared(evidence: Evidence, orders: Orders, travel: Travel) -> list[str]:
    lines = [
        f"No fault's harmonics stand out as damage would, over "
        f"{travel.revolutions * orders.bpfo:.0f} element passes and "
        f"{_counted(len(evidence.survey.spectra), 'band')}."
    ]
    if faint := [name for fault, name in FAULT_NAMES.items() if fault in evidence.real]:
        lines.append(
            f"Faint lines show for the {' and the '.join(faint)}, no deeper than sound bearings "
            "give; compare with a later record."
        )
    if evidence.survey.slow and (knocks := evidence.survey.impacts[0].clear.time_s.size):
        lines.append(f"Set aside {_counted(knocks, 'knock')} that no fault's spacing explains.")
    if not evidence.cage_judged:
        lines.append("The cage turned too few times to be judged.")
    return lines


def describe(ruling: Ruling, evidence: Evidence, *, orders: Orders, travel: Travel) -> Finding:
    """The finding for a ruling on a record that could be analysed."""
    motion, claim = _motion(travel, evidence.shaft), ruling.claim
    if ruling.verdict == "none":
        lines = (*_cleared(evidence, orders, travel), motion)
        return Finding(State.SOUND, "No bearing fault shows in this record.", lines)
    if claim is None:
        return undecided(ruling.because).with_evidence(motion)
    order, rate_hz = claim.order / (evidence.shaft or 1.0), claim.order * travel.rpm / 60
    repeats = f"Impacts repeat at {rate_hz:.4g} Hz, {order:.4g} times per revolution"
    if ruling.verdict == "undecided":
        return undecided(ruling.because).with_evidence(f"{repeats}.", claim.basis, motion)
    fault = ruling.verdict
    nominal = orders.by_fault()[fault]
    place = f"{repeats}; {ORDER_NAMES[fault]} is {nominal:.4g} ({order / nominal - 1:+.1%})."
    part = "A rolling element" if fault == "element" else f"The {FAULT_NAMES[fault]}"
    return Finding(State.FAULT, f"{part} is damaged.", (place, claim.basis, motion))
