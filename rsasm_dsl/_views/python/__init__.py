"""A rule as a Python module."""
