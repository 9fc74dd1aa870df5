"""The course of a campaign, from a loaded scenario to a finished results folder."""

import shutil
import tempfile
import time
import weakref
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from formflight import __version__
from formflight.analysis.summary import summarise
from formflight.campaigns.checks import check_before_flight
from formflight.campaigns.cluster import connect
from formflight.campaigns.compiling import compiling_meanwhile
from formflight.campaigns.flight import Flight
from formflight.campaigns.gathering import gather
from formflight.campaigns.identity import identity_of, processor_kind, processor_warnings
from formflight.campaigns.local import fly_locally, usable_cores
from formflight.campaigns.results import Results
from formflight.campaigns.store import Store
from formflight.data.sources import data_fingerprint
from formflight.dynamics.orekit.states import with_fitted_drag
from formflight.errors import Caution, naming
from formflight.scenarios.model import Scenario
from formflight.scenarios.reading import load_scenario
from formflight.simulator.mission import Mission
from formflight.simulator.plugins.loading import Plugins, gather_plugins
from formflight.simulator.stages.observation import asks_for_motion
from formflight.support.files import reading_once, write_json
from formflight.support.folders import Folder
from formflight.support.progress import Progress, silent

FLYING = "Flying the runs"
DEFAULT_RUNS = {"fast": 100, "orekit": 1}

Scheduler = Any
"""A Dask scheduler's address, a Dask cluster or client, or None for this machine's cores."""


@dataclass(frozen=True)
class Options:
    """How a campaign is flown and where it is kept. None of this changes a run but the plug-ins."""

    out: Folder | None = None
    overwrite: bool = False
    resume: bool = False
    workers: int | None = None
    scheduler: Scheduler = None
    allow_code: bool = False
    plugins: Plugins = field(default_factory=Plugins)
    progress: Progress = silent


@reading_once()
def fly_campaign(scenario: Scenario, options: Options, only_run: int | None = None) -> Results:
    """Without a folder, a temporary one serves for as long as the results object lives."""
    if options.out is not None:
        return _fly_into(Path(options.out), scenario, options, only_run)
    folder = tempfile.mkdtemp(prefix="formflight-")
    try:
        results = _fly_into(Path(folder), scenario, options, only_run)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(results, shutil.rmtree, folder, ignore_errors=True)
    return results


def _fly_into(folder: Path, scenario: Scenario, options: Options, only_run: int | None) -> Results:
    started, progress = time.perf_counter(), options.progress
    workers = usable_cores(options.workers)
    store = Store(folder, options.resume, options.overwrite)
    scenario = with_fitted_drag(scenario)  # so that the results keep what was flown
    earlier = store.earlier_campaign(scenario)
    # Our matrices are small, and the cores are for the runs.
    with naming(scenario.source), threadpool_limits(1, "blas"), ExitStack() as stack:
        plugins = gather_plugins(scenario, options.allow_code, options.plugins)
        fingerprints = plugins.fingerprints()  # before a call can change them
        check_before_flight(scenario)
        address = options.scheduler
        cluster = None if address is None else stack.enter_context(connect(address, progress))
        with compiling_meanwhile(workers) as await_compiler:
            mission = Mission.prepare(scenario, progress, plugins)
            progress("Planning, and compiling on first use", 0, 1)
            flight = Flight(mission, only_run or 0, only_run is not None, await_compiler)
        progress("Planning, and compiling on first use", 1, 1)
        engine = flight.engine.name
        count = scenario.simulation.runs or (earlier["runs"] if earlier else DEFAULT_RUNS[engine])
        runs = range(count) if only_run is None else range(only_run, only_run + 1)
        resolved = load_scenario(scenario, {"simulation.runs": len(runs)})
        facts = {
            "engine": engine,
            "first_run": runs.start,
            "plugins": fingerprints,
            "data": data_fingerprint(),
            "version": __version__,
        }
        if asks_for_motion(scenario):  # the batches then have further columns
            facts["requirements on motion"] = "given"
        stack.enter_context(store.locked())
        store.begin(resolved, identity_of(scenario, facts), runs)
        gaps = store.missing(runs)
        done = len(runs) - sum(map(len, gaps))

        def report(flown: float) -> None:
            progress(FLYING, done + flown, len(runs))

        if gaps:  # even with a cluster, the chief is flown here
            store.note_processor(processor_kind())
        if cluster and gaps:
            with cluster.carrying(flight, store):
                flying = time.perf_counter()
                cluster.fly(flight, gaps, store, report)
        else:
            flying = time.perf_counter()
            fly_locally(flight, gaps, store, workers, report)
        timing_s = {"setup": flying - started, "runs": time.perf_counter() - flying}
        store.clear_for_results(resolved)
        totals = gather(store.batches(), mission, folder)
        summary = summarise(flight, totals, folder, timing_s, workers, only_run is not None)
        document = summary.document() | {"resumed_runs": done, "processors": store.processors}
        write_summary(folder, document, processor_warnings(store.processors))
    return Results(folder)


def write_summary(folder: Path, document: dict[str, Any], further: list[Caution]) -> None:
    warnings = {
        "warnings": [*document["warnings"], *further],
        "warning_codes": [*document["warning_codes"], *(each.code for each in further)],
    }
    write_json(folder / "summary.json", document | warnings)
