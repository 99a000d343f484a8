"""Every operator, defined once: name, notation, type, Python function and how it shares."""
