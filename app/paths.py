"""Where the built-in resources and the user's own data live."""

import os
from contextlib import suppress
from pathlib import Path

import resources

RESOURCES = Path(resources.__file__).parent


def user_folder(*parts: str) -> Path:
    """A folder for the user's data, made if need be. `PITCHSCOPE_HOME` moves them all."""
    from platformdirs import user_data_path

    home = os.environ.get("PITCHSCOPE_HOME") or user_data_path("Pitchscope", appauthor=False)
    folder = Path(home, *parts)
    with suppress(OSError):  # reading needs no folder, and a write says itself what is wrong
        folder.mkdir(parents=True, exist_ok=True)
    return folder
