"""The designs that move by a rule on the DLTs seen, with no model of the whole curve."""
