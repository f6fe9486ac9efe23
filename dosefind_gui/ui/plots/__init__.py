"""Figures as plain data, and the view that draws them."""
