"""One graded toxicity on a cumulative probit model (Yang and Ye 2012)."""
