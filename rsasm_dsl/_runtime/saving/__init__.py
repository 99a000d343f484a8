"""Runs as JSON files. The manual's page on saved runs defines the format."""
