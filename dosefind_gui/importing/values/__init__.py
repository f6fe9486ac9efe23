"""What the text in a cell means. It is understood whole, or it is asked about."""
