"""Wiring: the window, the job pool, the command line, history and reports."""

__version__ = "0.1.0"
