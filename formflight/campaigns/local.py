"""Flies a campaign's missing batches on the local cores."""

import os
from collections.abc import Callable

from formflight.campaigns.fleet import split_runs
from formflight.campaigns.flight import Flight
from formflight.campaigns.store import Store
from formflight.errors import InputError


def usable_cores(workers: int | None) -> int:
    if workers is not None and workers < 1:
        raise InputError(f"--workers: got {workers}; give 1 or more.")
    affinity = getattr(os, "sched_getaffinity", None)  # a cluster job may have only some cores
    available = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min(workers or available, available)


def fly_locally(
    flight: Flight, gaps: list[range], store: Store, workers: int, report: Callable[[float], None]
) -> None:
    """``report`` is told how many of these runs are done."""
    done = 0
    for gap in gaps:
        for runs in split_runs(gap, flight.batch_size(workers)):

            def report_share(share: float, done: int = done, count: int = len(runs)) -> None:
                report(done + share * count)

            store.save(flight.fly(runs, workers, store.checkpoint_path(runs), report_share))
            done += len(runs)
