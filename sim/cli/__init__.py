"""The command line: a thin layer over `sim.run`, `sim.replay` and `scenarios.load`."""
