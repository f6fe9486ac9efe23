"""The Elicitation panel: a page for each step of a meeting."""
