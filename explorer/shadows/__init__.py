"""Exact shadows for one light, and visibility over all lights."""
