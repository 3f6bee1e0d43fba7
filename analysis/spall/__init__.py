"""Spall size, from the time between a rolling element's entry into a spall and its impact."""

from analysis.spall.result import Sizing
from analysis.spall.sizing import size_spall
from analysis.spall.spall import Spall, spall_length_mm

__all__ = ["Sizing", "Spall", "size_spall", "spall_length_mm"]
