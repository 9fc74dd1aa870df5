"""A page's figures as files of their own."""

from collections.abc import Iterable

from matplotlib.figure import Figure

from formflight.errors import InputError
from formflight.reports.page import Page
from formflight.reports.style import FORMATS


def figure_formats(asked: str | Iterable[str]) -> list[str]:
    """Formats as a user types them: "svg,PDF", or a list."""
    words = (asked if isinstance(asked, str) else ",".join(asked)).replace(",", " ").split()
    formats = list(dict.fromkeys(word.lstrip(".").lower() for word in words))
    for each in formats:
        if each not in FORMATS:
            raise InputError(f"--figures: got {each!r}; choose among {', '.join(FORMATS)}.")
    return formats


def figure_files(page: Page, formats: Iterable[str]) -> dict[str, Figure]:
    """By their paths within the page's folder. No user's text is in a path."""
    return {
        f"figures/{name}.{each}": plot.figure
        for each in formats
        for name, plot in page.plots().items()
    }
