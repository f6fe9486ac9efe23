"""Importing tables: questions, then a preview, then one change."""
