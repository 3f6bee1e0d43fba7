"""Hands freed memory back to the system."""

import ctypes
import sys


def return_free_memory() -> None:
    """Linux's glibc keeps what each thread has freed, so hours of analysis would look like a leak.

    Windows and macOS return large blocks by themselves.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
