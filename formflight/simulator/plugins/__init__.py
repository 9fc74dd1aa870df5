"""Guidance laws, filters and controllers that users write in NumPy."""
