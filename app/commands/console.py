"""What a command says: its reply on standard output, and all else on standard error."""

import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from analysis.errors import InputError
from analysis.finding import Finding
from analysis.progress import Progress


@dataclass(frozen=True)
class Reply:
    """`data` is printed with --json, and `lines` without."""

    data: Mapping[str, Any] = field(default_factory=dict)
    lines: Sequence[str] = ()


def finding_lines(finding: Finding) -> list[str]:
    return [finding.sentence, *(f"  - {line}" for line in finding.evidence)]


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


@contextmanager
def warning_of(messages: Sequence[str]) -> Iterator[None]:
    """Print `messages` after the block. If it meets bad input, they join that one message."""
    try:
        yield
    except InputError as error:
        rest = [f"Note: {message}" for message in messages if message not in str(error)]
        raise InputError(" ".join([str(error), *rest])) from error
    for message in messages:
        warn(message)


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Progress as one line that a terminal rewrites, or a line now and then in a pipe."""
    terminal = sys.stderr.isatty()
    interval_s = 0.2 if terminal else 10.0
    last, width = time.monotonic(), 0

    def report(fraction: float, step: str) -> None:
        nonlocal last, width
        if time.monotonic() - last >= interval_s:
            line = f"{fraction:4.0%} {step}"[:78]
            print(line.ljust(width), end="\r" if terminal else "\n", file=sys.stderr, flush=True)
            last, width = time.monotonic(), len(line) * terminal

    try:
        yield report
    finally:
        if width:
            print(" " * width, end="\r", file=sys.stderr)
