"""``[safety]``."""

from formflight.scenarios.tables.base import Table


class Safety(Table):
    """The ``[safety]`` table."""
