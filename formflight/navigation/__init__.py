"""Measurement errors and the filters."""
