"""Skytwin's own planner: ruin and recreate under annealing, after Christiaens and Vanden Berghe (2020)."""
