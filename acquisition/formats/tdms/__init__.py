"""TDMS files: our own captures and those of other programs, whole or torn."""

from acquisition.formats.tdms.reader import read_tdms
from acquisition.formats.tdms.writer import save_capture

__all__ = ["read_tdms", "save_capture"]
