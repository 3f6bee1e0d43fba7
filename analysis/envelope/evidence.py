"""What a survey holds for each fault, and how much of it a sound bearing could also show."""

from dataclasses import dataclass

import numpy as np

from analysis.bearing import Orders
from analysis.envelope.impacts import Train, find_train
from analysis.envelope.lines import Family, LineFinder
from analysis.envelope.survey import Survey
from analysis.motion.travel import Travel

SPEED_ERROR = 0.03
SLIP = 0.025

_FALSE_FAMILY = 1e-3  # the chance, over all places searched, that noise makes a family
# Sound bearings show race lines too, as the elements carry the load in turn. On the sound records
# at hand these reach 6 % of the whole vibration, and their harmonics stay under 4 % deep, or 6 %
# where several parts show at once.
_SHARE = 0.10
_SUSTAINED = 0.07
_SUSTAINED_AMONG_OTHERS = 0.13
_CAGE_PASSES = 8


@dataclass(frozen=True, eq=False)
class Evidence:
    """`best` is each fault's best family, `real` names those that noise cannot explain, and
    `strong` those that a sound bearing cannot either. `humps` are lines that slip has smeared.

    `shaft` is the true speed over the speed that the orders count, where it is known.
    """

    survey: Survey
    finder: LineFinder
    shaft: float | None
    best: dict[str, Family]
    real: frozenset[str]
    strong: frozenset[str]
    humps: dict[str, Family]
    train: Train | None
    cage_judged: bool


def window(order: float, shaft: float | None) -> tuple[float, float]:
    """The orders between which a fault of nominal `order` may show."""
    if shaft is None:
        return order * (1 - SPEED_ERROR - SLIP), order * (1 + SPEED_ERROR + 0.6 * SLIP)
    return order * shaft * (1 - SLIP), order * shaft * (1 + SLIP)


def _is_real(family: Family, finder: LineFinder, trials: float, slow: bool) -> bool:
    if family.odd_chance * trials > _FALSE_FAMILY or finder.between(family) > 0.8:
        return False
    # On a slow bearing a faint fault spreads over dozens of harmonics, none of them tall.
    return slow or (family.depth[0] > 0 and family.standing >= 3)


def _is_strong(fault: str, family: Family, *, alone: bool, slow: bool) -> bool:
    depth = family.depth
    if fault == "cage":
        # A damaged ball also swells once per turn of the cage, but smoothly; a cage knocks.
        sharp = depth[:6].min() > 0 and depth[3:8].mean() > 0.4 * depth[0] > 0.25 * depth.max()
        return bool(sharp and (slow or family.sustained >= _SUSTAINED_AMONG_OTHERS))
    least = _SUSTAINED if alone else _SUSTAINED_AMONG_OTHERS
    return slow or family.share >= _SHARE or family.sustained >= least


def _humps(finder: LineFinder, windows: dict[str, tuple[float, float]]) -> dict[str, Family]:
    humps = {}
    for fault in ("outer", "inner", "element"):
        hump = finder.hump(*windows[fault])
        # A damaged ball raises humps at the race orders too, so a race's must be far deeper.
        least = 0.07 if fault == "element" else 0.3
        if hump and hump.ratio[0] >= 3 and hump.chance < 1e-7 and hump.depth[0] >= least:
            humps[fault] = hump
    return humps


def gather(survey: Survey, *, orders: Orders, travel: Travel) -> Evidence:
    """Search `survey` for each fault of a bearing with these `orders`."""
    finder, nominal, slow = LineFinder(survey), orders.by_fault(), survey.slow
    shaft = 1.0 if travel.course else finder.shaft(*window(1.0, None), list(nominal.values()))
    if shaft is not None:
        finder.set_aside(shaft)
    windows = {fault: window(order, shaft) for fault, order in nominal.items()}
    found = {fault: finder.families(*span) for fault, span in windows.items()}
    cage = orders.ftf / survey.resolution >= _CAGE_PASSES
    real = {
        fault: [f for f in found[fault] if _is_real(f, finder, finder.trials(*span), slow)]
        for fault, span in windows.items()
        if fault != "cage" or cage
    }
    real = {fault: families for fault, families in real.items() if families}
    alone = len(real.keys() - {"cage"}) == 1
    strong = {
        fault: [f for f in families if _is_strong(fault, f, alone=alone, slow=slow)]
        for fault, families in real.items()
    }
    strong = {fault: families for fault, families in strong.items() if families}
    best = {
        fault: max(
            strong.get(fault) or real.get(fault) or found[fault],
            key=lambda family: float(np.log1p(family.ratio).sum()),
        )
        for fault in nominal
    }
    trains = [
        find_train(impacts, orders=orders, revolutions=travel.revolutions)
        for impacts in (survey.impacts if slow else ())
    ]
    train = min(filter(None, trains), key=lambda train: train.chance, default=None)
    humps = {} if slow else _humps(finder, windows)
    return Evidence(
        survey, finder, shaft, best, frozenset(real), frozenset(strong), humps, train, cage
    )
