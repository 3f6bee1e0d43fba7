"""A labelled curve that outlives its analysis."""

from dataclasses import dataclass

from analysis.arrays import Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """Up to some thousands of points, which the history keeps to overlay two inspections.

    Curves of the same `title` and labels are comparable. The labels carry the units.
    """

    title: str
    x_label: str
    y_label: str
    x: Floats
    y: Floats
