"""The Study panel: doses, sizes and toxicities."""
