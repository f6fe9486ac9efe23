"""The generalised BOIN design, for a burden or a measurement."""
