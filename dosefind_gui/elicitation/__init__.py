"""From the answers of physicians to a target and a prior (Bekele and Thall 2004, section 3)."""
