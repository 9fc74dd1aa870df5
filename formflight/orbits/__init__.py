"""Frames, elements and relative motion, in plain NumPy."""
