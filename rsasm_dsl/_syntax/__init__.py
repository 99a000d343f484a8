"""Symbols, dropped terms, rule shapes, well-formedness, substitution and printing."""
