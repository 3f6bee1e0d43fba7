"""Times an entry that runs straight into its impact, as it does in a shallow spall at speed.

There is then no ring-down to fit, only one slow swing as the element sheds its load. The contact
has a width, so that swing has no sharp start: the element's centre is at the edge part-way up it.
"""

import numpy as np
from scipy import ndimage
from scipy import signal as dsp

from analysis.arrays import Floats
from analysis.spall.entries import Entry
from analysis.spall.filters import windows
from analysis.spall.impacts import Impact

_EDGE = 0.35  # of the swing's height
_REACH = 0.07  # of a spacing: how long before the impact the swing may begin
_SPREAD = 0.2  # of the lead: how well the edge is known


def find_unloading(
    white: Floats, impact: Impact, *, spacing: float, highest: float
) -> Entry | None:
    """The swing below `highest` cycles per sample just before `impact`; `spacing` is in samples."""
    blur = 0.2 / highest
    reach = round(min(_REACH * spacing, 40 * blur))
    if reach < 6 * blur:
        return None
    rows = windows(white, impact.onset - 2 * reach, 2 * reach)
    rows = ndimage.gaussian_filter1d(rows, blur, axis=1, mode="constant")
    rows /= np.sqrt(np.median(rows[:, :reach] ** 2)) / 0.6745 + 1e-12
    loud = rows[impact.amplitude >= np.median(impact.amplitude)]
    # On a turning ring the swing changes sign with the spall's place, so its RMS is tried first.
    # A swing too faint for that may still show in the mean.
    for curve, ratio in (
        (np.sqrt(np.mean(loud**2, axis=0)), 2.2),
        (np.abs(loud.mean(axis=0)), 3.0),
    ):
        background = np.sqrt(np.mean(curve[:reach] ** 2))
        least = max(ratio * background, 0.15 * curve.max(), 5 / np.sqrt(len(loud)))
        if (tops := dsp.find_peaks(np.append(curve[reach:], 0), height=least)[0]).size:
            break
    else:
        return None
    top = reach + int(tops[0])
    pooled = float(_rise(curve[None, : top + 1], 1.3 * background)[0])
    lead = 2 * reach - pooled
    if lead < 2.5 * blur + 2:  # the impact's own first swing, blurred
        return None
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
        spread=float(np.hypot(_SPREAD * lead, blur)),
        frequency=1 / (5 * max(top - pooled, 1)),
        evidence=float(curve[top] ** 2 * len(loud) / 2),
        merged=True,
    )


def _rise(curves: Floats, floor: float) -> Floats:
    """Where each row last climbs through `_EDGE` of its height on the way to its top."""
    places = np.arange(curves.shape[1])
    below = curves < np.maximum(_EDGE * curves.max(axis=1), floor)[:, None]
    below &= places < curves.argmax(axis=1)[:, None]
    return np.max(below * places, axis=1) + 0.5
