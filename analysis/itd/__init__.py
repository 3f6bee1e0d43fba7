"""Intrinsic time-scale decomposition, and a nearest-neighbour classifier built on it."""

from analysis.itd.classifier import Prediction, classify
from analysis.itd.decomposition import decompose
from analysis.itd.model import Model
from analysis.itd.training import Recording, Validation, train, validate

__all__ = [
    "Model",
    "Prediction",
    "Recording",
    "Validation",
    "classify",
    "decompose",
    "train",
    "validate",
]
