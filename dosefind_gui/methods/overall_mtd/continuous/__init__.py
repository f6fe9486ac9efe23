"""A measured response on a normal linear model (Ye, Yang, Ji and Wang 2021)."""
