"""Thruster limits, errors and faults."""
