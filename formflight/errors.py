"""The errors that formflight raises on purpose. Each message names the cause and the mend."""

from collections.abc import Iterator
from contextlib import contextmanager


class FormflightError(Exception):
    """Base of the errors below. ``source`` is the scenario or file that it concerns."""

    exit_status = 3
    source: str | None = None

    def __str__(self) -> str:
        message = super().__str__()
        return f"{self.source}: {message}" if self.source else message


class InputError(FormflightError, ValueError):
    """A scenario, file or argument cannot be used."""

    exit_status = 2


class RunError(FormflightError, RuntimeError):
    """The input was valid, but the work could not be finished."""


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Put ``source`` at the head of any of our errors that does not name one yet."""
    try:
        yield
    except FormflightError as error:
        error.source = error.source or source
        raise
