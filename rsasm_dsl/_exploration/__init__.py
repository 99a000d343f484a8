"""Exhaustive search of the states that a machine can reach."""
