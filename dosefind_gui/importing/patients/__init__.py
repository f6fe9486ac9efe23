"""From the rows of one or more tables to the patients of a trial."""
