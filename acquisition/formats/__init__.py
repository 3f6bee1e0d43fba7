"""Opens captures in the formats that instruments write (see `table.FORMATS`)."""

from acquisition.formats.answers import answered as answered
from acquisition.formats.answers import questions as questions
from acquisition.formats.opening import open_capture
from acquisition.formats.table import SUFFIXES as SUFFIXES
from acquisition.formats.table import looks_like_capture as looks_like_capture

__all__ = ["open_capture"]
