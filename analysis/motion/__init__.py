"""Varying speed: the ring's angle, its strokes and standstills, and order tracking."""

from analysis.motion.strokes import Stroke, find_strokes, steady_stretches

__all__ = ["Stroke", "find_strokes", "steady_stretches"]
