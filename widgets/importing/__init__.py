"""Asks what a file leaves open."""

from widgets.importing.dialog import ImportDialog as ImportDialog
