"""Intervals, verdicts and Markdown tables for the papers' experiments."""

import numpy as np
from scipy import stats

SEEDS = range(20)


def interval(sample):
    """The mean, and half the width of its 95% interval."""
    sample = np.asarray(sample, float)
    return sample.mean(), stats.t.ppf(0.975, len(sample) - 1) * sample.std(ddof=1) / np.sqrt(len(sample))


def shown(sample, digits=3):
    mean, margin = interval(sample)
    return f"{mean:,.{digits}f} ± {margin:,.{digits}f}"


def claim(text, gains, digits=3):
    """A row for a claim that the paired `gains`, one a seed, are positive. It holds if their whole interval is."""
    mean, margin = interval(gains)
    verdict = "holds" if mean > margin else "does not hold" + (" (no clear difference)" if mean >= -margin else "")
    return [text, shown(gains, digits), verdict]


def table(header, rows):
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
