"""Opens captures in the formats that instruments write (see `table.FORMATS`)."""

from acquisition.formats.answers import answered, questions
from acquisition.formats.opening import open_capture
from acquisition.formats.table import SUFFIXES, looks_like_capture

__all__ = ["SUFFIXES", "answered", "looks_like_capture", "open_capture", "questions"]
