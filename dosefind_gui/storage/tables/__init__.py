"""Reading tables as people save them, and writing them. What is ambiguous becomes a question."""
