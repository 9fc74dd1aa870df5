"""A million runs, on the local cores and on Dask. It takes about five minutes."""

from dask.distributed import LocalCluster
from measuring import describe_machine, finish, measure, show

MILLION = 1_000_000
JOB = "run", "along-track", "--runs"

if __name__ == "__main__":
    describe_machine()
    measure(*JOB, 1)  # fills the caches
    tenth, whole = (measure(*JOB, runs, "--workers", 2) for runs in (MILLION // 10, MILLION))
    show("100,000 runs on two cores, the whole command", tenth.wall_s, "s")
    show("A million runs on two cores, the whole command", whole.wall_s, "s")
    show("  flying time over that of 100,000", whole.runs_s / tenth.runs_s, "times", most=11)
    show("  memory", whole.peak_gib, "GiB", most=2)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster:
        remote = measure(*JOB, MILLION, "--scheduler", cluster.scheduler_address)
    show("A million runs on two Dask workers, the whole command", remote.wall_s, "s")
    show("  over the local time", remote.wall_s / whole.wall_s, "times", most=1.3)
    finish()
