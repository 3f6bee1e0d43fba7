"""Progress and cancellation for long work."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done and the current step. It raises `Cancelled` to stop the work."""


class Cancelled(Exception):
    """Raised by a progress callback when the result is no longer wanted."""


def silent(fraction: float, step: str) -> None:
    """Report to nobody."""


def share(progress: Progress, start: float, stop: float) -> Progress:
    """A callback that maps a sub-task's 0 to 1 onto `start` to `stop` of `progress`."""
    return lambda fraction, step: progress(start + fraction * (stop - start), step)
