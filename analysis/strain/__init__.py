"""Finds and locates a crack in a bearing ring from the strain gauges round it."""

from analysis.strain.assess import assess_ring
from analysis.strain.material import Material
from analysis.strain.result import RingAssessment
from analysis.strain.traces import Traces, filter_gauges

__all__ = ["Material", "RingAssessment", "Traces", "assess_ring", "filter_gauges"]
