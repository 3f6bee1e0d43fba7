"""Instantaneous angular speed from an encoder, and the bearing indicators read from it."""

from analysis.speed.baseline import Baseline, learn_baseline
from analysis.speed.judge import Judgement, judge
from analysis.speed.measure import AngularSpeed, angular_speed
from analysis.speed.pulses import train_times

__all__ = [
    "AngularSpeed",
    "Baseline",
    "Judgement",
    "angular_speed",
    "judge",
    "learn_baseline",
    "train_times",
]
