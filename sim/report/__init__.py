"""Figures, drawn from the log alone."""
