"""The Scenarios panel: what might be true, and how the design would do."""
