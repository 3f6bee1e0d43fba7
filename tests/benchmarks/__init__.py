"""Accuracy and speed figures. Run `python -m tests.benchmarks --help`."""
