"""Denoising by prediction: what can be predicted is removed, and the impacts remain."""

from analysis.denoise.methods import batcn, linear_predictor
from analysis.denoise.result import Denoised, Search

__all__ = ["Denoised", "Search", "batcn", "linear_predictor"]
