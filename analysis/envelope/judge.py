"""From evidence to a verdict: name a fault, clear the bearing, or say why neither can be done."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from analysis.bearing import FAULT_NAMES, Orders
from analysis.envelope.evidence import SPEED_ERROR, Evidence, window
from analysis.envelope.impacts import local_orders
from analysis.envelope.lines import FINE_ORDERS, Family
from analysis.envelope.spectrum import EnvelopeSpectrum
from analysis.motion.travel import Travel

_MAINS_HZ = (50.0, 60.0, 100.0, 120.0)
_UNSTEADY = 0.05  # spread of the impacts' rate beyond which a nominal speed says too little
_TIE = 0.9
_RACE_HUMP = 0.25


@dataclass(frozen=True, eq=False)
class Claim:
    """Something repeats `order` times per revolution, to within the share `error`."""

    order: float
    error: float
    spectrum: EnvelopeSpectrum
    basis: str


@dataclass(frozen=True, eq=False)
class Ruling:
    """`because` is a clause that says why a verdict is "undecided"."""

    verdict: str
    claim: Claim | None = None
    because: str = ""


def _line_claim(family: Family, evidence: Evidence) -> Claim:
    highest = max(int(np.flatnonzero(family.ratio >= 0.25 * family.ratio.max())[-1]), 0) + 1
    error = 0.25 * evidence.survey.resolution / (family.order * highest)
    basis = (
        f"{family.standing} of its first {family.ratio.size} harmonics stand out singly in the "
        f"envelope of {family.spectrum.band}; the first three average "
        f"{family.prominence_db:.0f} dB over the noise floor."
    )
    return Claim(family.order, error, family.spectrum, basis)


def _ranked(evidence: Evidence) -> list[str]:
    """The strong faults, strongest first. Sidebands of one fault make weaker families of others."""

    def strength(fault: str) -> float:
        # Every harmonic of BPFO is also one of the cage, so a cage that nearly ties is the cause.
        return evidence.best[fault].strength * (1.3 if fault == "cage" else 1.0)

    return sorted(evidence.strong, key=strength, reverse=True)


def _claim(evidence: Evidence, orders: Orders) -> Claim | None:
    train, ranked = evidence.train, _ranked(evidence)
    # Where many passes stay hidden, the gaps may agree on twice or three times the spacing.
    multiple = evidence.best[ranked[0]].order / train.order if train and ranked else 1.0
    if train and (multiple < 1.5 or abs(multiple - round(multiple)) > 0.02):
        band = train.impacts.band
        basis = f"{train.matches} gaps between impacts in {band} agree on that spacing."
        spectrum = next(each for each in evidence.survey.spectra if each.band == band)
        return Claim(train.order, train.error, spectrum, basis)
    fault, hump = max(evidence.humps.items(), key=lambda h: h[1].depth[0], default=("", None))
    if ranked:
        family = evidence.best[ranked[0]]
        if fault in ("", ranked[0]) or (hump and hump.depth[0] < family.depth[0]):
            return _line_claim(family, evidence)
    # A damaged ball raises humps at the race orders too, so a race's must be far deeper.
    if hump is None or (fault != "element" and hump.depth[0] < _RACE_HUMP):
        return None
    basis = (
        f"A broad line stands {hump.prominence_db:.0f} dB over the noise floor in the envelope of "
        f"{hump.spectrum.band}, as from impacts that come and go or drift."
    )
    return Claim(hump.order, 0.0, hump.spectrum, basis)


def _misfits(
    order: float, error: float, orders: Orders, shaft: float | None
) -> list[tuple[float, str]]:
    """The faults that could show at `order`, each after the slip it would take, least first."""
    fits = []
    for fault, nominal in orders.by_fault().items():
        low, high = window(nominal, shaft)
        if low * (1 - error) - 1e-9 <= order <= high * (1 + error) + 1e-9:
            offset = abs(order / nominal / (shaft or 1.0) - 1)
            fits.append((max(offset - (0.0 if shaft else SPEED_ERROR), 0.0), fault))
    return sorted(fits)


def _either(faults: list[str]) -> str:
    return " and the ".join(name for fault, name in FAULT_NAMES.items() if fault in faults)


def _unsteady(evidence: Evidence, orders: Orders, travel: Travel) -> str | None:
    """Why the impacts' changing rate leaves the fault open, where only a nominal speed is known."""
    if travel.course or not evidence.survey.slow:
        return None
    impacts = evidence.train.impacts if evidence.train else evidence.survey.impacts[0]
    rates = local_orders(impacts)
    if rates.size < max(4, 0.2 * impacts.clear.time_s.size):
        return None
    # Missed impacts give halves and thirds of the rate, so start from among the higher ones.
    rates = rates[np.abs(np.log(rates / np.quantile(rates, 0.75, method="lower"))) < 0.45]
    low, middle, high = np.quantile(uniform_filter1d(rates, 3), [0.1, 0.5, 0.9])  # less the jitter
    spread = float(high / low - 1)
    near = [o for o in orders.by_fault().values() if abs(middle / o - 1) < spread + SPEED_ERROR]
    if spread < _UNSTEADY or len(near) < 2:
        return None
    return (
        f"impacts repeat as from a damaged bearing, but their rate varies by {spread:.0%}; that "
        "hides whose they are; add an angle or tacho channel, or select a steady stretch"
    )


def _other_source(claim: Claim, nominal: float, evidence: Evidence, travel: Travel) -> str | None:
    """Why the lines may come from the mains or the shaft instead."""
    rate_hz, shaft = claim.order * travel.rpm / 60, evidence.shaft
    for mains_hz in _MAINS_HZ:
        if abs(rate_hz / mains_hz - 1) < 0.001 + claim.error:
            return (
                f"the lines at a fault's rate also lie at {mains_hz:g} Hz, as mains interference "
                "does; check the sensor's earthing, or record at another speed"
            )
    if shaft and evidence.survey.resolution <= FINE_ORDERS:
        whole = max(round(claim.order / shaft), 1)
        near = 0.0005 + claim.error + evidence.survey.resolution / 20  # the last for the shaft's
        if abs(claim.order / shaft / whole - 1) < near < abs(nominal / whole - 1) - 0.003:
            return (
                f"the lines near a fault's rate lie at exactly {whole} per revolution, in step "
                "with the shaft; look for a gear, fan or coupling with that count"
            )
    return None


def _name(claim: Claim, evidence: Evidence, orders: Orders, travel: Travel) -> Ruling:
    fits = _misfits(claim.order, claim.error, orders, evidence.shaft)
    if not fits:
        return Ruling("undecided", claim, _matches_nothing(claim.order, evidence))
    (misfit, fault), *others = fits
    rivals = [other for slip, other in others if slip - claim.error < 1.5 * misfit + 0.004]
    if rivals:
        remedy = "record for longer" + (
            "" if travel.course else ", or add an angle or tacho channel"
        )
        because = (
            f"the bearing looks damaged, but its impacts fit both the "
            f"{_either([fault, *rivals])}; {remedy}"
        )
        return Ruling("undecided", claim, because)
    if source := _other_source(claim, orders.by_fault()[fault], evidence, travel):
        return Ruling("undecided", claim, source)
    if not evidence.train and (tied := _tied(fault, evidence)):
        because = (
            f"the bearing looks damaged, but the lines of the {_either([fault, *tied])} are about "
            "equally strong; several faults or a damaged element would do that, so inspect it"
        )
        return Ruling("undecided", claim, because)
    return Ruling(fault, claim)


def _tied(fault: str, evidence: Evidence) -> list[str]:
    if fault not in evidence.strong or fault == "cage" or fault in evidence.humps:
        return []
    own = evidence.best[fault]
    return [
        other
        for other in sorted(evidence.real - {fault, "cage"})
        if evidence.best[other].strength > _TIE * own.strength
    ]


def _matches_nothing(order: float, evidence: Evidence) -> str:
    return (
        f"impacts repeat {order / (evidence.shaft or 1.0):.3g} times per revolution, which fits "
        "no fault of this bearing; check the bearing and the speed that were given"
    )


def _doubt(evidence: Evidence, orders: Orders, travel: Travel) -> str | None:
    """Why a record that names no fault still cannot clear the bearing."""
    best, survey = evidence.best, evidence.survey
    mains = [mains_hz * 60 / travel.rpm for mains_hz in _MAINS_HZ[:2]]
    known = [*mains, *([evidence.shaft] if evidence.shaft else [])]
    if not survey.slow and (stray := evidence.finder.stray(known, lowest=0.4 * orders.bpfo)):
        return _matches_nothing(stray, evidence)
    faint = [fault for fault in FAULT_NAMES if fault in evidence.real and best[fault].share > 0.045]
    if len(faint) > 1 and faint != ["outer", "cage"]:
        return (
            f"faint lines of the {_either(faint)} show together; a damaged element or wear "
            "does that, so record again later and compare"
        )
    for fault in sorted(evidence.real - {"cage"}):
        lone_and_sharp = len(evidence.real) == 1 and best[fault].sharp
        if survey.slow or lone_and_sharp or best[fault].share > 0.12:
            return (
                f"faint impacts keep the rate of the {FAULT_NAMES[fault]}, too weak to call "
                "damage; record again later and compare"
            )
    if evidence.hinted:
        return (
            f"lines at the rate of the {_either(sorted(evidence.hinted))} barely clear the noise; "
            "record for longer"
        )
    if evidence.humps:
        return (
            f"a broad, shallow line lies at the rate of the {_either(list(evidence.humps))}; if "
            "the speed varied, add an angle or tacho channel, or else record again later"
        )
    for fault, family in best.items():
        judged = fault != "cage" or evidence.cage_judged
        if judged and min(family.share, 2 * family.depth[0]) > 0.2 and family.ratio[0] > 15:
            return (
                f"the vibration swells at the rate of the {FAULT_NAMES[fault]}, but without the "
                "sharp impacts of a spall; record again later and compare"
            )
    clear = survey.impacts[0].clear.time_s.size
    many = clear > max(0.5 * travel.revolutions * orders.bpfo, 4)
    if many and not travel.course and not evidence.finder.steady():
        return (
            f"{clear} impacts stand out but keep no steady rate; if the speed varied, add an angle "
            "or tacho channel, or select a steady stretch"
        )
    return None


def judge(evidence: Evidence, *, orders: Orders, travel: Travel) -> Ruling:
    """The verdict. "none" still assumes that the record was long enough to show a fault."""
    claim = _claim(evidence, orders)
    if because := _unsteady(evidence, orders, travel):
        return Ruling("undecided", claim, because)
    if claim:
        return _name(claim, evidence, orders, travel)
    if because := _doubt(evidence, orders, travel):
        return Ruling("undecided", None, because)
    return Ruling("none")
