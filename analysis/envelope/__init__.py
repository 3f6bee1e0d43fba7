"""Envelope analysis: the kurtogram, the squared envelope spectrum, and the verdict."""

from analysis.envelope.diagnosis import Diagnosis
from analysis.envelope.kurtogram import Kurtogram, fast_kurtogram
from analysis.envelope.prominence import line_prominence_db
from analysis.envelope.verdict import METHODS, diagnose

__all__ = ["METHODS", "Diagnosis", "Kurtogram", "diagnose", "fast_kurtogram", "line_prominence_db"]
