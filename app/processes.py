"""Worker processes on the local cores, which stop with their parent."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import Connection, wait

from app.threads import limit_library_threads

_MOST_WORKERS = 60  # Windows refuses a pool of more than 61


def _become_worker(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent takes Ctrl+C, and lets go of us
    limit_library_threads()

    def watch() -> None:
        wait([lifeline])
        os._exit(0)

    threading.Thread(target=watch, name="pitchscope-lifeline", daemon=True).start()


@contextmanager
def local_workers(count: int) -> Iterator[Executor]:
    """Leaving the block, or the parent's death, ends the workers even in the middle of a job."""
    context = multiprocessing.get_context("spawn")  # as on Windows; a fork would copy Qt
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(min(count, _MOST_WORKERS), context, _become_worker, (lifeline,))
    try:
        yield pool
    except BaseException:
        held.close()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        held.close()
        lifeline.close()
