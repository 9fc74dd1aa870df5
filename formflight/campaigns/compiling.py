"""Compiles the loop for the first time in a second Python, while this one flies the chief.

Compiling holds the GIL, so a thread would not help. The code comes back through the cache.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from formflight.simulator.loop import compiled_loop, load_loop
from formflight.support.compiled import cache_that_lacks

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    f"from {load_loop.__module__} import {load_loop.__name__} as load; load()"
)


@contextmanager
def compiling_meanwhile(workers: int) -> Iterator[Callable[[], object]]:
    """Yields what waits for it. If it fails in any way, the loop is compiled here instead."""
    cache, process = cache_that_lacks(compiled_loop) if workers > 1 else None, None
    if cache:
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"FORMFLIGHT_CACHE": str(cache)},
            )
    if process is None:
        yield lambda: None
        return
    with process:
        try:
            yield process.wait
        finally:
            process.kill()
