"""The History panel: who changed what, when and why, and whether the record holds."""
