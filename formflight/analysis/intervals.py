"""How sure a campaign is of its mean and its percentiles."""

import math

import numpy as np
from scipy import stats

from formflight.support.arrays import Floats

PERCENTILES = {"p50": 0.5, "p95": 0.95, "p99": 0.99}
_TAIL = 0.025  # on each side of a 95 % interval

Interval = list[float | None]


def intervals(values: Floats) -> dict[str, Interval]:
    """95 % confidence intervals as [low, high], with None for a bound that the runs cannot give."""
    ordered = np.sort(values)
    percentiles = {name: percentile_interval(ordered, share) for name, share in PERCENTILES.items()}
    return {"mean": mean_interval(values)} | percentiles


def mean_interval(values: Floats) -> Interval:
    """Student's."""
    if values.size < 2:
        return [None, None]
    half = stats.t.isf(_TAIL, values.size - 1) * values.std(ddof=1) / math.sqrt(values.size)
    return [float(values.mean() - half), float(values.mean() + half)]


def percentile_interval(ordered: Floats, share: float) -> Interval:
    """Two order statistics. The count of values below the true percentile is binomial, whatever
    their distribution."""
    if ordered.size == 0:
        return [None, None]
    fewest, most = (int(stats.binom.ppf(tail, ordered.size, share)) for tail in (_TAIL, 1 - _TAIL))
    return [float(ordered[at]) if 0 <= at < ordered.size else None for at in (fewest - 1, most)]


def runs_needed(share: float) -> int:
    """The fewest runs whose largest value bounds this percentile from above."""
    return math.ceil(math.log(_TAIL) / math.log(share))


def few_runs_warnings(runs: int) -> list[str]:
    needs = {name: runs_needed(share) for name, share in PERCENTILES.items()}
    short = [f"{name} needs {needed} runs" for name, needed in needs.items() if 0 < runs < needed]
    if not short:
        return []
    return [
        f"Too few runs ({runs}) to bound every percentile of the Δv from above with 95 % "
        f"confidence: {', '.join(short)}. Add runs with --runs and --resume."
    ]
