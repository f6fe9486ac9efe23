"""Numerical tools that know nothing of trials."""
