"""What a count of complying runs proves about the share of all runs that comply."""

import bisect

from scipy.special import betaincinv

_MOST_RUNS = 2**62


def lower_bound(complying: int, runs: int, confidence: float) -> float:
    """Clopper and Pearson's exact one-sided bound: were the true share any lower, so many runs
    would comply with a chance of less than 1 − ``confidence``."""
    return float(betaincinv(complying, runs - complying + 1, 1 - confidence)) if complying else 0.0


def runs_needed(probability: float, confidence: float, misses: int = 0) -> int:
    """The fewest runs that prove ``probability`` if ``misses`` of them do not comply."""

    def proves(runs: int) -> bool:
        return lower_bound(runs - misses, runs, confidence) >= probability

    enough = misses + 1
    while not proves(enough) and enough < _MOST_RUNS:
        enough *= 2
    return bisect.bisect_left(range(enough), True, lo=misses + 1, key=proves)
