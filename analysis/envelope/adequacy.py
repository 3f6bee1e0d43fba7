"""Whether a record could have shown a fault at all. Each reason is a clause after "because"."""

import math

from analysis.bearing import Orders
from analysis.motion.travel import Travel

_FEWEST_PASSES = 4  # three gaps are the least in which to see a rhythm
_FEWEST_SAMPLES = 512
_PASSES_TO_CLEAR = 12
_SAMPLES_TO_CLEAR = 4000  # fewer leave the noise floor above the lines of an early fault
_STROKE_PASSES = 3


def _revolutions_to_clear(orders: Orders) -> float:
    """Enough passes, and enough for the inner race's to get one ahead of the outer's."""
    return max(_PASSES_TO_CLEAR / orders.bpfo, 1 / (orders.bpfi - orders.bpfo))


def _too_short(travel: Travel, orders: Orders) -> str:
    seconds = max(
        _revolutions_to_clear(orders) * 60 / travel.rpm, _SAMPLES_TO_CLEAR / travel.rate_hz
    )
    enough = math.ceil(1.05 * seconds) if seconds > 1 else math.ceil(10.5 * seconds) / 10
    return (
        f"the record is too short for {travel.rpm:.4g} rpm; it holds "
        f"{travel.revolutions * orders.bpfo:.0f} element passes, too few to show a fault and part "
        f"the outer race from the inner; record at least {enough:g} s of motion"
    )


def cannot_analyse(travel: Travel, orders: Orders) -> str | None:
    """Why there is nothing to look for."""
    if not travel.legs:
        if travel.course and not travel.strokes and travel.samples >= _FEWEST_SAMPLES:
            return "the angle channel shows no motion; record while the ring turns"
        return "the record is too short to hold any motion; record for longer"
    fault_hz = max(orders.by_fault().values()) * travel.rpm / 60
    if travel.rate_hz < 8 * fault_hz:
        return (
            f"{travel.rate_hz:g} samples per second cannot follow impacts that repeat at "
            f"{fault_hz:.4g} Hz; check the rate and the speed, or record at "
            f"{40 * fault_hz:.0f} Hz or more"
        )
    if travel.revolutions * orders.bpfo < _FEWEST_PASSES or travel.samples < _FEWEST_SAMPLES:
        return _too_short(travel, orders)
    longest = max(leg.length_revs for leg in travel.legs)
    if longest * orders.bpfo < _STROKE_PASSES:
        return (
            f"no stroke is longer than {360 * longest:.3g}°, too short to pass a spall "
            f"{_STROKE_PASSES} times; turn the ring through at least "
            f"{math.ceil(360 * (_STROKE_PASSES + 1) / orders.bpfo)}°"
        )
    return None


def cannot_clear(travel: Travel, orders: Orders) -> str | None:
    """Why finding nothing does not mean that the bearing is sound."""
    moving = sum(stroke.stop - stroke.start for stroke in travel.strokes)
    if travel.revolutions < 0.97 * _revolutions_to_clear(orders) or moving < _SAMPLES_TO_CLEAR:
        return _too_short(travel, orders)
    if travel.rate_hz < 500:
        return (
            f"at {travel.rate_hz:g} samples per second the ringing of an impact is lost; record at "
            "several kHz"
        )
    return None
