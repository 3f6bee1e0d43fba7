"""The log file that an unexpected failure points to."""

import logging
from pathlib import Path

from analysis.errors import InputError
from app import __version__
from app.paths import user_folder

MOST_BYTES = 2_000_000


def log_path() -> Path:
    return user_folder() / "pitchscope.log"


def explain(error: BaseException) -> str:
    """`error` in words for the user. One that is our fault also goes to the log, in full."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Select a shorter stretch, or close other programs."
    if isinstance(error, OSError) and error.strerror:
        where = f" '{error.filename}'" if error.filename else " a file"
        return f"Cannot use{where}: {error.strerror}. Check the path, its permissions and the disk."
    message = f"Pitchscope failed unexpectedly ({type(error).__name__}: {error})."
    try:
        _write(error)
    except OSError:
        return message
    return f"{message} The details are in {log_path()}."


def _write(error: BaseException) -> None:
    from logging.handlers import RotatingFileHandler

    # Opened for each entry, so that no process of a batch holds the file against another.
    handler = RotatingFileHandler(log_path(), maxBytes=MOST_BYTES, backupCount=1, encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    details = (type(error), error, error.__traceback__)
    handler.handle(logging.makeLogRecord({"msg": f"Pitchscope {__version__}", "exc_info": details}))
    handler.close()
