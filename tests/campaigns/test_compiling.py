"""The loop that a second process compiles is the one that a campaign flies."""

from contextlib import suppress

import psutil
import pytest

from formflight.campaigns import compiling
from formflight.simulator.loop import compiled_loop, load_loop
from formflight.support.files import cache_folder


@pytest.fixture
def first_use(monkeypatch):
    monkeypatch.setattr(compiling, "cache_that_lacks", lambda _: cache_folder())


def test_the_second_process_loads_the_loop_that_is_flown(reference, first_use):
    load_loop()
    assert len(compiled_loop.signatures) == 1
    with compiling.compiling_meanwhile(workers=2) as wait:
        assert wait() == 0


def test_it_does_not_outlast_a_campaign_that_fails(first_use, monkeypatch):
    monkeypatch.setattr(compiling, "_START", "import time; time.sleep(600)")
    before = set(psutil.Process().children())
    with suppress(RuntimeError), compiling.compiling_meanwhile(workers=2):
        (started,) = set(psutil.Process().children()) - before
        raise RuntimeError
    assert not started.is_running()


@pytest.mark.parametrize(("workers", "python"), [(1, compiling.sys.executable), (2, "/no/python")])
def test_with_one_worker_or_no_python_none_is_started(first_use, monkeypatch, workers, python):
    monkeypatch.setattr(compiling.sys, "executable", python)
    with compiling.compiling_meanwhile(workers) as wait:
        assert wait() is None
