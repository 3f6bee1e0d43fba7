"""Opens captures in the formats that instruments write."""

from acquisition.formats.opening import open_capture

__all__ = ["open_capture"]
