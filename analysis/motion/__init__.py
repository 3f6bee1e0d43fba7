"""Varying speed: the ring's angle, its strokes and standstills, and order tracking."""

from analysis.motion.strokes import Stroke, find_strokes, steady_stretches
from analysis.motion.tacho import angle_from_tacho
from analysis.motion.tracking import OrderSpectrum, order_spectrum

__all__ = [
    "OrderSpectrum",
    "Stroke",
    "angle_from_tacho",
    "find_strokes",
    "order_spectrum",
    "steady_stretches",
]
