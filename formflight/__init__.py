"""Closed-loop simulation of satellites flying in formation.

The public API is what this module exports. Every submodule is internal and may change.
"""
