"""The Design panel: the method, its target and prior, and the rules."""
