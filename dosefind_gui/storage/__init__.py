"""The study file, design files and tables."""
