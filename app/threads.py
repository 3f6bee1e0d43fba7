"""Keeps numerical libraries to one thread each, because whole jobs run side by side."""

import os
import sys


def limit_library_threads() -> None:
    """Limit the libraries that are loaded, and those that load later or in child processes."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
    if "numpy" in sys.modules:
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)


def cores() -> int:
    return os.cpu_count() or 1
