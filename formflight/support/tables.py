"""Data frames as CSV files that are safe to open in a spreadsheet."""

from pathlib import Path

import pandas as pd

from formflight.support.files import write_text

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(cell: object) -> object:
    """Text that a spreadsheet would run as a formula, behind an apostrophe. Numbers are kept."""
    if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write the columns, without the index, atomically and in UTF-8."""
    safe = frame.copy()
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = frame[name].map(as_text)
    header = [str(as_text(name)) for name in frame.columns]
    write_text(path, safe.to_csv(index=False, header=header, lineterminator="\n"))
