"""Several helices of one shape."""

from formflight.guidance.formations.helix import drawing, members

__all__ = ["drawing", "members"]
