"""Oracles for `check` that share nothing with it. Only `building` and `comparing` call the DSL."""
