"""Plots, pages and workbooks."""
