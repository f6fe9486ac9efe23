"""The projector view, which leads an elicitation meeting from the weights to a rehearsal."""
