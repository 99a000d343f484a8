"""Machines, runs, states and traces."""
