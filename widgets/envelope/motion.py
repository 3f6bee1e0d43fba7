"""Strokes and standstills over time, and the ring angles at which impacts fall."""

import numpy as np

from analysis.arrays import Floats
from analysis.motion.travel import Travel
from widgets.plots.plot import Plot

_POINTS = 2000
_BINS = 180


def _one_turn(travel: Travel, angle_deg: Floats) -> Floats:
    """Angles as they are for a ring that swings, and from 0 to 360 for one that goes round."""
    goes_round = travel.course is not None and np.ptp(travel.course.angle_deg) > 360
    return angle_deg % 360 if goes_round else angle_deg


class StrokesPlot(Plot):
    def __init__(self) -> None:
        tooltip = (
            "The ring's motion, with a dot at each impact. Shaded stretches are standstills, "
            "which the verdict leaves out."
        )
        super().__init__("Motion and impacts", "Time (s)", tooltip=tooltip)

    def show_travel(self, travel: Travel, impacts_s: Floats | None, start_s: float) -> None:
        self.clear()
        rate_hz, course = travel.rate_hz, travel.course
        if course and travel.interrupted:
            position, values, y_label = course.position, course.angle_deg, "Angle (°)"
        elif course:
            position, values, y_label = course.position, np.abs(course.rpm), "Speed (rpm)"
        else:
            position = np.array(
                [(s.start, s.start, s.stop, s.stop) for s in travel.strokes]
            ).ravel()
            values = np.tile([0, travel.rpm, travel.rpm, 0], len(travel.strokes))
            y_label = "Speed (rpm)"
        step = max(position.size // _POINTS, 1) if course else 1
        self.set_labels(y=y_label)
        self.curve(start_s + position[::step] / rate_hz, values[::step])
        for start, stop in travel.standstills:
            self.band(start_s + start / rate_hz, start_s + stop / rate_hz, "grey")
        if impacts_s is not None and 0 < impacts_s.size <= _POINTS:
            at = np.interp(impacts_s * rate_hz, position, values)
            self.points(start_s + impacts_s, at, "red", size=4)
        low, high = float(values.min()), float(values.max())
        room = max(high - low, 0.02 * abs(high), 1e-3)
        time_s = (start_s, start_s + travel.samples / rate_hz)
        self.set_home(time_s, (low - 0.08 * room, high + 0.08 * room))
        self.readout.setText(travel.summary)


class RingAnglesPlot(Plot):
    def __init__(self) -> None:
        tooltip = (
            "How many impacts fell at each angle of the ring. A spall strikes at the same evenly "
            "spaced angles on every stroke; a dent in one gear tooth strikes at one."
        )
        super().__init__("Impacts by ring angle", "Ring angle (°)", "Count", tooltip)

    def show_angles(self, travel: Travel, impacts_deg: Floats) -> None:
        self.clear()
        assert travel.course is not None
        swept = _one_turn(travel, travel.course.angle_deg)
        span = (float(swept.min()), float(swept.max()))
        counts, edges = np.histogram(_one_turn(travel, impacts_deg), _BINS, span)
        hit = counts > 0
        if hit.any():
            self.bars(((edges[:-1] + edges[1:]) / 2)[hit], counts[hit], edges[1] - edges[0], "red")
        self.set_home(span, (0.0, 1.1 * max(int(counts.max()), 4)))
        self.readout.setText(f"{impacts_deg.size or 'None'} clear of the noise")
