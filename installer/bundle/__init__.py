"""Building the self-contained app."""
