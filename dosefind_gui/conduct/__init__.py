"""Running a trial: limits, stops, and the one function that decides."""
