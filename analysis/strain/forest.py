"""The paper's isolation forest (Wu et al., section 2.3)."""

import numpy as np

from analysis.arrays import Floats

TREES = 50  # half the usual number: with so few points the scores have settled by then
OUTLIER_SCORE = 0.5
"""The customary line above which a point counts as an outlier."""


def isolation_scores(*features: Floats, trees: int = TREES) -> Floats:
    """Each gauge's score from 0 to 1, higher when easier to isolate; NaN where a feature is."""
    points = np.column_stack(features)
    known = np.isfinite(points).all(axis=1)
    scores = np.full(known.size, np.nan)
    if trees and known.sum() > 2:
        from sklearn.ensemble import IsolationForest

        forest = IsolationForest(n_estimators=trees, random_state=0).fit(points[known])
        scores[known] = -forest.score_samples(points[known])
    return scores
