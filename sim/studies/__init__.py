"""Sweeps of scenarios and settings over seeds, and their statistics."""
