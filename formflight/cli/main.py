"""The entry point: finds the commands, and turns errors into messages and exit statuses."""

import importlib
import io
import os
import pkgutil
import sys

from formflight.cli import commands
from formflight.cli.app import app
from formflight.cli.terminal import complain
from formflight.errors import FormflightError, RunError


@app.callback()
def _commands() -> None:
    """Closed-loop simulation of satellites flying in formation."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every console can show Δ and σ
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}")
    try:
        app(prog_name="formflight")
    except FormflightError as error:
        complain(f"error: {error}")
        sys.exit(error.exit_status)
    except Exception as error:  # status 1 means a failed requirement, so nothing else may use it
        if os.environ.get("FORMFLIGHT_TRACEBACK"):
            raise
        complain(
            f"error: unexpected {type(error).__name__}: {error}\n"
            "Set FORMFLIGHT_TRACEBACK=1 to see where it arose."
        )
        sys.exit(RunError.exit_status)
