"""The true world, in SimPy."""
