"""Dosefind: design and run phase I dose-finding trials."""

__version__ = "0.2.0"
