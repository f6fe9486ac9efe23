"""Tables in. Everything in a table is used, or set aside in plain sight. What is ambiguous becomes a question."""
