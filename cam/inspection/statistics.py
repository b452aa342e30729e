"""Statistics that a few wild points cannot upset, and that pass over NaN, which marks what was not measured."""

import numpy as np

from profiles.geometry.plane import Floats, Indices, Mask

MAD_TO_SIGMA = 1.4826  # standard deviations of a normal distribution in its median absolute deviation

_DEFECT_SIGMAS = 3.5  # robust standard deviations from the median, beyond which a point lies on a local defect
_SMALLEST_DEFECT = 0.0001  # mm; without it, the rounding of exact data would count as defects
_LOCAL_SHARE = 0.2  # of the points; anything wider is the part's form and no local defect


def subsample(count: int, limit: int) -> Indices:
    """Choose at most `limit` of `count` indices at random, but the same ones every time."""
    if count <= limit:
        return np.arange(count)
    return np.random.default_rng(0).choice(count, limit, replace=False)


def inliers(residuals: Floats) -> Mask:
    """Mark the residuals (mm, shape (n,)) within 3.5 robust standard deviations of their median.

    If over a fifth would be rejected, that is the part's form and no local defect, so all are kept.
    """
    deviations = np.abs(residuals - np.median(residuals))
    limit = _DEFECT_SIGMAS * MAD_TO_SIGMA * np.median(deviations)
    kept = deviations <= max(limit, _SMALLEST_DEFECT)
    if kept.mean() < 1 - _LOCAL_SHARE:
        return np.ones_like(kept)
    return kept


def known_mean(values: Floats) -> float:
    """The mean of the values that are not NaN, or NaN if there are none."""
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else np.nan


def largest_magnitude(values: Floats) -> float:
    """The largest absolute value in an array of any shape, passing over NaN. It is NaN if all are."""
    return float(np.fmax.reduce(np.abs(values), axis=None))


def known_range(values: Floats) -> float:
    """The highest value less the lowest, passing over NaN. Of several columns, it is the widest column's."""
    return largest_magnitude(np.fmax.reduce(values) - np.fmin.reduce(values))


def group_means(group: Indices, values: Floats, count: int) -> Floats:
    """The mean of the `values` in each of `count` groups, given each value's `group`. An empty group gets NaN."""
    sizes = np.bincount(group, minlength=count)
    return np.bincount(group, values, count) / np.where(sizes, sizes, np.nan)
