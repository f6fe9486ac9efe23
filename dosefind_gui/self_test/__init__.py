"""Recomputing published results on this computer, and keeping a record of it."""
