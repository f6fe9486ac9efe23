"""A study as it grows from blank to finished, and the edits that take it there."""
