"""Times an entry that runs straight into its impact, as it does in a shallow spall at speed.

There is then no ring-down to fit, only one slow swing as the element sheds its load. The contact
has a width, so that swing has no sharp start: the element's centre is at the edge halfway up it.
"""

import numpy as np
from scipy import ndimage
from scipy import signal as dsp

from analysis.arrays import Floats
from analysis.spall.entries import Entry
from analysis.spall.filters import windows
from analysis.spall.impacts import Impact

_EDGE = 0.5  # of the swing's height
_REACH = 0.07  # of a spacing: how long before the impact the swing may begin
_SPREAD = 0.2  # of the lead: how well the edge is known


def find_unloading(
    white: Floats, impact: Impact, *, spacing: float, highest: float
) -> Entry | None:
    """The swing below `highest` cycles per sample just before `impact`; `spacing` is in samples."""
    blur = max(min(0.2 / highest, _REACH * spacing / 20), 1.0)
    reach = round(min(_REACH * spacing, 40 * blur))
    if reach < 6 * blur:
        return None
    rows = windows(white, impact.onset - 2 * reach, 2 * reach)
    rows = ndimage.gaussian_filter1d(rows, blur, axis=1, mode="constant")
    rows /= np.median(rows[:, :reach].std(axis=0)) + 1e-12
    loud = rows[impact.amplitude >= np.median(impact.amplitude)]
    if (swing := _first_swing(loud, reach, blur)) is None:
        return None
    curve, top, pooled = swing
    lead = 2 * reach - pooled
    swings = np.abs(rows[:, : top + 1])
    swings[:, : max(round(pooled - lead), 0)] = 0
    seen = swings.max(axis=1) > 3
    if seen.mean() > 0.4:
        edges = _rise(swings, 1.5)
    else:  # too faint in single passes: each takes the pooled lead
        edges, seen = np.full(len(rows), pooled), impact.heard
    return Entry(
        onset=impact.onset - 2 * reach + edges,
        seen=seen,
        spread=float(np.hypot(_SPREAD * lead, 1.5 * blur)),
        frequency=1 / (5 * max(top - pooled, 1)),
        evidence=float(curve[top] ** 2 * len(loud) / 2),
        merged=True,
    )


def _first_swing(rows: Floats, reach: int, blur: float) -> tuple[Floats, int, float] | None:
    """The pooled size of `rows`, and the top and edge of its first swing after sample `reach`.

    On a turning ring the swing changes sign with the spall's place, so its RMS is tried first. A
    swing too faint for that may still show in the mean.
    """
    rms, mean = np.sqrt(np.mean(rows**2, axis=0)), np.abs(rows.mean(axis=0))
    for curve, ratio in ((rms, 2.2), (mean, 3.0)):
        background = np.median(curve[:reach])
        least = max(ratio * background, 0.15 * curve.max(), 4.5 / np.sqrt(len(rows)))
        for top in reach + dsp.find_peaks(np.append(curve[reach:], 0), height=least)[0][:1]:
            edge = float(_rise(curve[None, : top + 1], 1.3 * background)[0])
            if curve.size - edge > 2 * blur + 2:  # else the impact's own first swing, blurred
                return curve, int(top), edge
    return None


def _rise(curves: Floats, floor: float) -> Floats:
    """Where each row last climbs through `_EDGE` of its height on the way to its top."""
    places = np.arange(curves.shape[1])
    below = curves < np.maximum(_EDGE * curves.max(axis=1), floor)[:, None]
    below &= places < curves.argmax(axis=1)[:, None]
    return np.max(below * places, axis=1) + 0.5
