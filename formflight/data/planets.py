"""The dates that JPL's binary ephemeris files cover."""

import struct
from datetime import date, timedelta
from functools import cache
from pathlib import Path

from formflight.data.sources import data_files, read_data
from formflight.errors import InputError

_SPAN_OFFSET = 3 * 84 + 400 * 6  # past the titles and the names of the constants
_JULIAN_DAY_2000 = 2451544.5


def ephemeris_span() -> tuple[date, date]:
    """The first and the last day for which Sun and Moon are known."""
    days = [day for path in data_files("planetary_ephemeris") for day in _span(path)]
    return min(days), max(days)


@cache
def _span(path: Path) -> list[date]:
    header = read_data(path)[_SPAN_OFFSET : _SPAN_OFFSET + 16].ljust(16)
    for byte_order in "<>":
        first, last = struct.unpack(f"{byte_order}2d", header)
        if 1.8e6 < first < last < 5e6:
            return [date(2000, 1, 1) + timedelta(day - _JULIAN_DAY_2000) for day in (first, last)]
    raise InputError(f"{path} is not one of JPL's binary ephemeris files. Fetch it again.")
