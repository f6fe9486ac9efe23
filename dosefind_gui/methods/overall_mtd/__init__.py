"""The overall MTD: the highest dose at which every level of one outcome stays within its tolerance."""
