"""Scenarios, simulated trials and their operating characteristics."""
