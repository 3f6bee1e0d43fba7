"""The row that every benchmark yields, and the timing behind each ratio.

A module `bench_NAME.py` offers the generators `accuracy()` and `speed()`, or one of them.
"""

import time
import tracemalloc
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    what: str
    ours: str
    peer: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None  # None where there is no target


def skipped(what, why):
    return Row(what, f"skipped: {why}")


def best_seconds(work, repeats=3):
    """The shortest wall time of `work()`, which is the run least disturbed by other load."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def faster_row(what, ours_s, peer_s, peer, at_least):
    """Ours against a peer or against real time. Check first that the answers agree."""
    ratio = peer_s / ours_s
    return Row(
        what,
        f"{ours_s:.3g} s",
        f"{peer}: {peer_s:.3g} s",
        f"{ratio:.3g}× faster",
        f"≥ {at_least}×",
        ratio >= at_least,
    )


def _peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def scaling_row(what, small, large, repeats=3):
    """`large()` does what `small()` does on ten times the data."""
    small_s, large_s = best_seconds(small, repeats + 1), best_seconds(large, repeats)
    ratio, memory = large_s / small_s, _peak_bytes(large) / _peak_bytes(small)
    return Row(
        f"{what}: ten times the data",
        f"{large_s:.3g} s",
        f"a tenth: {small_s:.3g} s",
        f"{ratio:.1f}× time, {memory:.1f}× memory",
        "≤ 13×, ≤ 10×",
        ratio <= 13 and round(memory) <= 10,
    )
