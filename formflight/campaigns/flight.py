"""Flies batches of runs on this machine's cores."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np

from formflight.campaigns.batches import Batch, Ledger, reach_m, reduce_fleet
from formflight.campaigns.checkpoints import Checkpoint
from formflight.campaigns.history import History, thinning_stride
from formflight.dynamics.track.samples import BLOCK_STEPS
from formflight.simulator.engines import OrekitEngine, choose_engine
from formflight.simulator.fleet import Fleet, split_runs
from formflight.simulator.loop import closed_loop, compiled_loop, load_loop
from formflight.simulator.mission import Mission
from formflight.simulator.planning import gradient_storer, plan_blocks
from formflight.simulator.plugins.stages import PluginStages
from formflight.simulator.records import TRACE, Plan, Tile, stages_of
from formflight.simulator.stages.motion import encke_advance
from formflight.support.arrays import Records
from formflight.support.compiled import LANES

_LARGEST_KEPT_PLAN = 200_000  # deputy-steps, of about 1 kB each
_PLANS_AHEAD = 2
_GRADIENTS_AHEAD = _PLANS_AHEAD + 2
_BATCH_WORK = 25_000_000  # deputy-steps: about a second
_BATCH_TALLIES = 400_000  # deputy-months of 160 bytes

Pilot = Callable[[Plan, Tile, Records], None]


class Flight:
    """A mission, its stages and its engine. It can be pickled and sent to a worker."""

    def __init__(
        self,
        mission: Mission,
        watched: int = 0,
        every_step: bool = False,
        await_compiler: Callable[[], object] = lambda: None,
    ) -> None:
        """The history is that of run ``watched``, thinned on long spans unless ``every_step``."""
        self.mission, self.watched = mission, watched
        self._stride = 1 if every_step else thinning_stride(mission)
        self.stages = stages_of(mission)
        self._work = mission.steps * max(len(mission.names), 1)
        self._kept_plans: list[Plan] | None = None
        self._per_thread = threading.local()
        first_plan = next(self.plans())
        self.reach_m = reach_m(first_plan)
        self.engine = choose_engine(mission, self.reach_m)
        await_compiler()
        load_loop()  # so that no batch's time includes that

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept_plans": None, "_per_thread": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _per_thread=threading.local())

    def plans(self) -> Iterator[Plan]:
        """A short flight is planned once. A long one is planned as each batch flies it."""
        if self._kept_plans is None:
            plans = plan_blocks(self.mission, self.stages)
            if self._work > _LARGEST_KEPT_PLAN:
                return plans
            self._kept_plans = list(plans)
        return iter(self._kept_plans)

    def batch_size(self, workers: int) -> int:
        if self.engine.name == "orekit":
            return workers
        if self._work > _LARGEST_KEPT_PLAN:  # many runs, to be worth the planning
            runs = min(
                1024, _BATCH_TALLIES // (self.mission.months * max(len(self.mission.names), 1))
            )
        else:
            runs = min(
                4096, _BATCH_WORK // self._work // (16 if self.mission.plugins.in_loop else 1)
            )
        return max(1, runs // (LANES * workers)) * LANES * workers

    def fly(
        self,
        runs: range,
        workers: int = 1,
        checkpoint_path: Path | None = None,
        report: Callable[[float], None] = lambda share_done: None,
        escort: Callable[[Pilot, range], Pilot] = lambda pilot, runs: pilot,
    ) -> Batch:
        """``escort`` may wrap the pilot of each tile, to look at its runs on the way."""
        started = time.perf_counter()
        mission, plans = self.mission, self.plans()
        plan: Plan | None = next(plans)
        assert plan is not None
        groups = split_runs(runs, 1 if self.engine.name == "orekit" else LANES)
        fleet, ledger = Fleet(self.stages, groups, plan, self.watched), Ledger(mission)
        history = History(mission, self._stride)
        # A plug-in's own state cannot be saved, so its batch starts again.
        checkpoint = Checkpoint(
            None if mission.plugins.in_loop else checkpoint_path, fleet, history
        )
        flown_steps, stop = checkpoint.restore(), threading.Event()
        pilots = [escort(self._pilot(group, stop), group) for group in groups]
        # A plug-in holds the GIL, and threads would only fight over it.
        threads = 1 if mission.plugins.in_loop and self.engine.name == "fast" else workers
        with ThreadPoolExecutor(threads) as pool, ThreadPoolExecutor(1) as apart:
            # In the pool, planning would leave a core idle whenever the tiles do not divide evenly.
            planner = apart if threads > 1 else pool
            coming = deque(planner.submit(next, plans, None) for _ in range(_PLANS_AHEAD))
            store = gradient_storer(mission) if threads > 1 and not self._kept_plans else None
            try:
                while plan is not None:
                    ledger.add(plan)
                    first, count = int(plan.steps["index"][0]), len(plan.steps)
                    if store:  # what fails here fails again in the planner, which reports it
                        pool.submit(store, first // BLOCK_STEPS + _GRADIENTS_AHEAD)
                    if first >= flown_steps:
                        for share in self._fly_block(pool, plan, fleet, pilots, history):
                            report((first + share * count) / mission.steps)
                        checkpoint.save_if_due(first + count)
                    coming.append(planner.submit(next, plans, None))
                    plan = coming.popleft().result()
            finally:
                stop.set()
                apart.shutdown(cancel_futures=True)
                pool.shutdown(cancel_futures=True)
        arrays = reduce_fleet(fleet, ledger)
        if self.watched in runs:
            arrays["history"] = history.rows()
        return Batch(runs, arrays | {"sum.seconds": np.array(time.perf_counter() - started)})

    def _fly_block(
        self,
        pool: ThreadPoolExecutor,
        plan: Plan,
        fleet: Fleet,
        pilots: list[Pilot],
        history: History,
    ) -> Iterator[float]:
        """Yields the share of the tiles that are through, at least once a second."""
        trace = np.zeros(plan.duties.shape, TRACE)  # only the watched run writes to it
        tasks = [pool.submit(pilot, plan, fleet.tile(at), trace) for at, pilot in enumerate(pilots)]
        for done, task in enumerate(tasks):
            while not wait([task], timeout=1).done:
                yield done / len(tasks)
            task.result()
            yield (done + 1) / len(tasks)
        failed_at_s = fleet.arrays.shared["failed_at_s"][:, 0]
        for watched_until_s in failed_at_s[fleet.wanted & (fleet.runs == self.watched)]:
            with np.errstate(all="ignore"):  # the steps after a failure hold anything
                history.add(plan, trace, watched_until_s)
        fleet.after_block()

    def _pilot(self, runs: range, stop: threading.Event) -> Pilot:
        """What flies one tile: the compiled loop, or the same loop run from Python."""
        fast = self.engine.name == "fast"
        if fast and not self.mission.plugins.in_loop:
            return compiled_loop
        own = PluginStages(self.mission, runs)

        def advance(plan: Plan, k: int, tile: Tile) -> None:
            if stop.is_set():
                raise CancelledError
            (encke_advance if fast else self._orekit_engine())(plan, k, tile)

        return lambda plan, tile, trace: closed_loop(
            plan, tile, trace, own.estimate, own.command, advance
        )

    def _orekit_engine(self) -> Any:
        if not hasattr(self._per_thread, "engine"):
            self._per_thread.engine = OrekitEngine(self.mission.track.spec)
        return self._per_thread.engine
