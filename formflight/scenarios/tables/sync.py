"""``[sync]``."""

from formflight.scenarios.tables.base import Table


class Sync(Table):
    """The ``[sync]`` table."""
