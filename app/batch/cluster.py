"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path

from analysis.errors import InputError
from app import __version__

_PATIENCE_S = 15


def _unfit(folder: Path, version: str) -> str:
    """Runs on a worker: why it cannot take jobs, or ""."""
    if version != __version__:
        return f"runs Pitchscope {__version__}, not {version}. Install the same version"
    return "" if folder.is_dir() else f"cannot see '{folder}'. Share the folder under that path"


@contextmanager
def cluster_workers(address: str, folder: Path) -> Iterator[Executor]:
    """The workers of the scheduler at `address`, which must all see `folder`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In the Pitchscope folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}' ({error}). "
            "Start one, or leave out --scheduler."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_S)
            answers = client.run(_unfit, folder, __version__)
        except TimeoutError:
            raise InputError(f"The scheduler at '{address}' has no workers. Start some.") from None
        except Exception as error:
            raise InputError(
                f"The Dask workers cannot run Pitchscope ({error}). Install it on each of them."
            ) from error
        for worker, problem in answers.items():
            if problem:
                raise InputError(f"The Dask worker {worker} {problem}.")
        yield client.get_executor(pure=False)
