"""Asks what a file leaves open."""

from widgets.importing.dialog import ImportDialog

__all__ = ["ImportDialog"]
