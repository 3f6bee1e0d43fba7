"""What one record's indicators say about the outer race, with or without a baseline."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from analysis.finding import Finding, State
from analysis.speed.baseline import ALARM, AMPLE_RECORDS, Baseline
from analysis.speed.measure import COMBINED, AngularSpeed, Reading

_NOISY = 3.0  # a floor this many times the learned one could hide a young spall


@dataclass(frozen=True, eq=False)
class Judgement:
    """`scores` are in standard deviations above healthy; `outside` says why there are none."""

    speed: AngularSpeed
    finding: Finding
    scores: Mapping[str, float] = field(default_factory=dict)
    outside: str | None = None

    @property
    def alarms(self) -> list[str]:
        return [name for name, score in self.scores.items() if score >= ALARM]


def judge(speed: AngularSpeed, *, baseline: Baseline | None = None) -> Judgement:
    """Only a baseline can call a bearing sound or damaged: a sound one shows these lines too."""
    reading, evidence = speed.reading, _evidence(speed)

    def finding(state: State, sentence: str, *first: str) -> Finding:
        return Finding(state, sentence, (*first, *evidence))

    if speed.doubt:
        return Judgement(
            speed, finding(State.CHECK, f"The speed is in doubt, because {speed.doubt}.")
        )
    mean = f"Mean speed {reading.mean_rpm:.5g} rpm."
    if reason := reading.indicators[COMBINED].reason:
        state = State.NOTE if reading.bpfo is None else State.UNDECIDED
        return Judgement(
            speed, finding(state, f"{mean} No indicator can be read, because {reason}.")
        )
    if baseline is None:
        sentence = (
            "The outer race cannot be judged without a baseline. Learn one from healthy runs."
        )
        return Judgement(speed, finding(State.UNDECIDED, sentence, _what_stands_out(reading), mean))
    scores = baseline.scores(reading)
    if outside := baseline.unknown_because(reading):
        sentence = f"The outer race cannot be judged, because {outside}."
        remedy = "Add healthy records taken in this condition to the baseline."
        return Judgement(speed, finding(State.UNDECIDED, sentence, remedy, mean), outside=outside)
    listed = ", ".join(f"{name} {score:.1f}" for name, score in scores.items())
    told = f"Standard deviations above healthy: {listed}; the alarm is at {ALARM:g}."
    return Judgement(speed, finding(*_scored(reading, baseline, scores), told, mean), scores)


def _scored(reading: Reading, baseline: Baseline, scores: Mapping[str, float]) -> tuple[State, str]:
    if not scores:
        return State.UNDECIDED, "The baseline knows none of the indicators that this record gives."
    worst = max(scores, key=lambda name: scores[name])
    above = f"{worst} is {scores[worst]:.1f} standard deviations above healthy"
    if scores[worst] >= ALARM:
        raised = [name for name in scores if scores[name] >= ALARM and name != COMBINED]
        if len(raised) == 1 and reading.indicators[raised[0]].on_whole_order:
            return State.CHECK, (
                f"Alarm: {above}. Only {raised[0]} has risen, and it lies on a whole order, so the "
                "cause may be a gear or the encoder as well as the outer race."
            )
        if len(raised) <= 1 and len(baseline.conditions) < AMPLE_RECORDS:
            return State.CHECK, (
                f"Alarm: {above}. No second harmonic confirms it, and the baseline holds only "
                f"{len(baseline.conditions)} records; measure again."
            )
        return State.FAULT, f"Outer-race alarm: {above}."
    floor, usual = reading.indicators[COMBINED].floor_rad_s, baseline.floors_rad_s.get(COMBINED)
    if usual and floor > _NOISY * usual:
        return State.UNDECIDED, (
            f"The outer race cannot be judged, because the record is {floor / usual:.0f} times as "
            "noisy as the healthy ones; check the encoder and its coupling."
        )
    return State.SOUND, "No outer-race alarm: every indicator is within its healthy range."


def _what_stands_out(reading: Reading) -> str:
    clear = [name for name, each in reading.indicators.items() if each.clear and name != COMBINED]
    if not clear:
        return "No outer-race line stands clear of the noise, which may hide a small spall."
    return f"Outer-race lines stand out ({', '.join(clear)}), as they can in a sound bearing too."


def _evidence(speed: AngularSpeed) -> tuple[str, ...]:
    pulses, reading = speed.pulses, speed.reading
    lines = [
        f"{reading.revolutions:.1f} revolutions, with {reading.wander:.1%} speed wander; "
        f"{pulses.missing} missing and {pulses.spurious} spurious pulses were repaired."
    ]
    if pulses.note:
        lines.insert(0, pulses.note)
    if pulses.wheel_gaps:
        lines.append(f"The wheel lacks {pulses.wheel_gaps} of its {pulses.places_per_rev} teeth.")
    if pulses.left_out:
        lines.append(
            f"{pulses.left_out} pulses beyond a standstill or a long dropout were left out."
        )
    if speed.slip is not None:
        side = "below" if speed.slip >= 0 else "above"
        place = f"{abs(speed.slip):.2%} {side}" if abs(speed.slip) >= 5e-5 else "on"
        lines.append(f"The lines lie {place} their nominal orders.")
    if reading.indicators[COMBINED].amplitude_rad_s is not None:
        unread = [(name, each.reason) for name, each in reading.indicators.items() if each.reason]
        lines += [f"{name} cannot be read: {reason}." for name, reason in unread]
    return tuple(lines)
