"""Means with intervals, and paired comparisons."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

LEVEL = 0.05
_MOST_ENUMERATED = 13


@dataclass(frozen=True)
class Estimate:
    """A mean and its 95% interval by Student's t. What too few values cannot give is NaN."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class Paired:
    """`effect` is the rank-biserial correlation: 1 if every difference is positive, and −1 if every one is negative."""

    pairs: int
    difference: Estimate
    p: float
    effect: float
    is_identical: bool


def estimate(values: ArrayLike) -> Estimate:
    sample = np.asarray(values, float)
    mean = float(sample.mean()) if len(sample) else math.nan
    margin = (
        stats.t.ppf(1 - LEVEL / 2, len(sample) - 1) * sample.std(ddof=1) / math.sqrt(len(sample))
        if len(sample) > 1
        else math.nan
    )
    return Estimate(mean, mean - float(margin), mean + float(margin))


def compare(values: ArrayLike, baseline: ArrayLike) -> Paired:
    """Wilcoxon's signed-rank test, two-sided. Pairs that are equal but for rounding count for neither side."""
    mine, theirs = np.asarray(values, float), np.asarray(baseline, float)
    differences = np.where(np.isclose(mine, theirs, rtol=1e-9, atol=1e-9), 0.0, (mine - theirs).round(9))
    unequal = differences[differences != 0]
    if not len(unequal):
        return Paired(len(mine), estimate(differences), 1.0, 0.0, len(mine) > 0)
    ranks = stats.rankdata(np.abs(unequal))
    effect = float(ranks @ np.sign(unequal) / ranks.sum())
    return Paired(len(mine), estimate(differences), _wilcoxon(unequal, ranks), effect, False)


def _wilcoxon(differences: NDArray[np.float64], ranks: NDArray[np.float64]) -> float:
    """SciPy's p-value. For a few tied ranks it takes a second to try every choice of signs, so they are summed here."""
    if len(ranks) > _MOST_ENUMERATED or len(set(ranks)) == len(ranks):
        return float(stats.wilcoxon(differences).pvalue)
    sums = np.zeros(1)
    for rank in ranks:
        sums = np.concatenate([sums + rank, sums - rank])
    return float(np.mean(np.abs(sums) >= abs(ranks @ np.sign(differences))))


def holm(ps: Sequence[float]) -> list[float]:
    """Holm's (1979) adjusted p-values, which SciPy does not have."""
    order = np.argsort(ps, kind="stable")
    adjusted = np.zeros(len(ps))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(np.array(ps)[order] * np.arange(len(ps), 0, -1)))
    return [float(p) for p in adjusted]


def seeds_needed(comparisons: int) -> int:
    """With fewer, not even a difference in every seed passes the test."""
    return math.floor(math.log2(2 * max(1, comparisons) / LEVEL)) + 1
