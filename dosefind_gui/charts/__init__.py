"""The figures that every method has, as plain data, for the window and the reports alike."""
