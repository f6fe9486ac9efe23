"""A trial's data, live or simulated: its patients, the batch, and what is known on a given day."""
