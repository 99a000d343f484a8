"""The typed builders: thin wrappers around syntax values."""
