"""Rerun the five papers' experiments, or the named ones: `python benchmarks/reproduce.py [PAPER ...]`."""

import importlib
import sys

PAPERS = ("he", "deng", "tang", "mibso", "liu")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PAPERS):
        sys.exit(f"There is no paper {', '.join(sorted(unknown))}. Choose from {', '.join(PAPERS)}.")
    for paper in sys.argv[1:] or PAPERS:
        experiment = importlib.import_module(f"papers.{paper}")
        print(f"## {experiment.__doc__.splitlines()[0]}\n")
        experiment.main()
