import os
import sys

import pytest


def pytest_configure(config):
    """Keep the tests' tracks out of the user's cache. Child processes find this checkout."""
    os.environ.setdefault("FORMFLIGHT_CACHE", str(config.rootpath / ".pytest_cache" / "formflight"))
    os.environ["PYTHONPATH"] = str(config.rootpath)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a formflight command in an empty folder, and returns its status, output and errors."""
    from formflight.cli.main import main

    monkeypatch.chdir(tmp_path)

    def call(*words):
        monkeypatch.setattr(sys, "argv", ["formflight", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call
