"""What a survey holds for each fault, and how much of it a sound bearing could also show."""

from dataclasses import dataclass
from itertools import permutations
from math import remainder

import numpy as np

from analysis.bearing import Orders
from analysis.envelope.impacts import Train, find_train
from analysis.envelope.lines import Family, LineFinder
from analysis.envelope.survey import Survey
from analysis.motion.travel import Travel

SPEED_ERROR = 0.03
SLIP = 0.025

_FALSE_FAMILY = 1e-4  # the chance, over all places searched, that noise makes a family
_FALSE_HINT = 1.5e-3
# Sound bearings show race lines too, as the elements carry the load in turn. On the sound records
# at hand these stay under 4 % deep and 6 % of the whole vibration, or 6 % and 9 % where several
# parts show at once.
_SHARE = 0.11
_SHARE_AMONG_OTHERS = 0.15
_SUSTAINED = 0.07
_SUSTAINED_WITH_SHARE = 0.02
_SUSTAINED_SHARP = 0.03  # for a lone family that hardly fades
_SUSTAINED_AMONG_OTHERS = 0.13
_HUMP = 0.1
_FEWEST_PASSES = 8  # the spectrum of fewer is too much like that of a few chance knocks


@dataclass(frozen=True, eq=False)
class Evidence:
    """`best` is each fault's best family, `real` names those that noise cannot explain, and
    `strong` those that a sound bearing cannot either; noise seldom explains the `hinted`.
    `humps` are lines that slip has smeared.

    `shaft` is the true speed over the speed that the orders count, where it is known.
    """

    survey: Survey
    finder: LineFinder
    shaft: float | None
    best: dict[str, Family]
    real: set[str]
    strong: set[str]
    hinted: set[str]
    humps: dict[str, Family]
    train: Train | None
    cage_judged: bool


def window(order: float, shaft: float | None) -> tuple[float, float]:
    """The orders between which a fault of nominal `order` may show."""
    if shaft is None:
        return order * (1 - SPEED_ERROR - SLIP), order * (1 + SPEED_ERROR + 0.6 * SLIP)
    return order * shaft * (1 - SLIP), order * shaft * (1 + SLIP)


def _chance(family: Family, finder: LineFinder, trials: float, survey: Survey) -> float:
    """How likely it is that noise, or a source at another rate, made this family."""
    # On a slow bearing a faint fault spreads over dozens of harmonics, none of them tall.
    shaped = survey.slow or (family.depth[0] > 0 and family.standing >= 3)
    if family.spectrum in survey.combed:
        # The smooth hum of any rolling bearing is a comb as well, but its depths are ragged.
        first = family.depth[:4]
        shaped = first.min() > max(0.4 * first.max(), _SUSTAINED)
    chance = max(family.chance * trials, family.odd_chance / 10)
    if survey.slow and family.ratio[:3].min() < 12:
        # A few slow swells, such as tones sweeping by as a stroke ends, give only low harmonics.
        chance = max(chance, family.high_chance / 10)
    return chance if shaped and chance < _FALSE_HINT and finder.between(family) < 0.8 else 1.0


def _is_strong(fault: str, family: Family, *, others: set[str], slow: bool) -> bool:
    """Whether a real family is beyond a sound bearing, given the `others` that are real."""
    depth = family.depth
    if fault == "cage":
        # A damaged ball also swells once per turn of the cage, but smoothly; a cage knocks.
        even = depth[:8].min() > 0 and depth[3:8].mean() > 0.4 * depth[0] > 0.25 * depth.max()
        return bool(even and (slow or family.sustained >= _SUSTAINED))
    if others - {"cage"}:
        least = _SUSTAINED_AMONG_OTHERS
    else:
        least = _SUSTAINED_SHARP if family.sharp and not others else _SUSTAINED
    if slow and family.high_chance < 10 * _FALSE_FAMILY:
        return True  # brief impacts, however small a part of the record they fill
    share = _SHARE_AMONG_OTHERS if others - {"cage"} or fault == "element" else _SHARE
    return family.sustained >= (_SUSTAINED_WITH_SHARE if family.share >= share else least)


def _echoes(best: dict[str, Family], nominal: dict[str, float], shaft: float | None) -> set[str]:
    """Faults whose lines are those of a better-fitting fault, or its sidebands."""
    slip = {f: abs(family.order / (shaft or 1.0) / nominal[f] - 1) for f, family in best.items()}

    def echoes(fault: str, other: str) -> bool:
        apart = best[fault].order - best[other].order
        if abs(apart) < 0.005 * best[other].order:
            return slip[fault] > slip[other]
        return (
            shaft is not None
            and abs(remainder(apart / shaft, 1)) < 0.02
            and slip[fault] > slip[other] + 0.012
            and best[other].strength > 0.6 * best[fault].strength
        )

    return {fault for fault, other in permutations(best, 2) if echoes(fault, other)}


def _humps(finder: LineFinder, windows: dict[str, tuple[float, float]]) -> dict[str, Family]:
    humps = {}
    for fault in ("outer", "inner", "element"):
        hump = finder.hump(*windows[fault])
        if hump and hump.ratio[0] >= 3 and hump.chance < 1e-7 and hump.depth[0] >= _HUMP:
            humps[fault] = hump
    return humps


def _fewest_passes(survey: Survey) -> int:
    """How many passes a slow bearing's lines need; loud knocks may line up over a few."""
    impacts = survey.impacts[0]
    knocks = impacts.above(2 * impacts.clear_height).time_s.size if survey.slow else 0
    return _FEWEST_PASSES * (3 if knocks >= 3 else 1)


def _clearest(families: list[Family]) -> Family:
    return max(families, key=lambda family: float(np.log1p(family.ratio).sum()))


def gather(survey: Survey, *, orders: Orders, travel: Travel) -> Evidence:
    """Search `survey` for each fault of a bearing with these `orders`."""
    finder, nominal, slow = LineFinder(survey), orders.by_fault(), survey.slow
    shaft = 1.0 if travel.course else finder.shaft(*window(1.0, None), list(nominal.values()))
    if shaft is not None:
        finder.set_aside(shaft)
    cage_judged = orders.ftf / survey.resolution >= _FEWEST_PASSES
    windows = {fault: window(order, shaft) for fault, order in nominal.items()}
    best, real, hinted = {}, {}, set()
    for fault, span in windows.items():
        found, trials = finder.families(*span), finder.trials(*span)
        chances = [_chance(family, finder, trials, survey) for family in found]
        unlikely = [f for f, chance in zip(found, chances, strict=True) if chance < _FALSE_FAMILY]
        best[fault] = _clearest(unlikely or found)
        enough = nominal[fault] * travel.revolutions >= _fewest_passes(survey)
        if unlikely and (cage_judged if fault == "cage" else enough):
            real[fault] = unlikely
        elif slow and fault != "cage" and min(chances) < _FALSE_HINT:
            hinted.add(fault)
    for fault in _echoes({fault: best[fault] for fault in real}, nominal, shaft):
        del real[fault]
    strong = set()
    for fault, families in real.items():
        others = set(real) - {fault}
        if deep := [f for f in families if _is_strong(fault, f, others=others, slow=slow)]:
            best[fault] = _clearest(deep)
            strong.add(fault)
    if strong >= {"cage"} and not travel.course and _clearest(list(best.values())) is best["cage"]:
        shaft = None  # a cage's harmonics lie so close that some always pass for the shaft's
    trains = [
        find_train(impacts, orders=orders, revolutions=travel.revolutions)
        for impacts in (survey.impacts if slow else ())
    ]
    # Among trains beyond all doubt, the first: its band is the most impulsive.
    train = min(filter(None, trains), key=lambda train: max(train.chance, 1e-20), default=None)
    humps = {} if slow else _humps(finder, windows)
    return Evidence(
        survey, finder, shaft, best, set(real), strong, hinted, humps, train, cage_judged
    )
