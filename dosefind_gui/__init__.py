"""Dosefind: design and run phase I dose-finding trials."""

__version__ = "0.1.0"
