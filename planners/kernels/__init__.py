"""The compiled evaluator and decoder. Kernels take plain arrays, and never allocate."""
