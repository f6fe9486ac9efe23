"""What a row of a table is, and what each of its columns is."""
