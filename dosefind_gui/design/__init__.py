"""What a design and its data are: frozen and validated, with no statistics."""
