"""Runs the benchmarks and prints a Markdown table for each."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from app.threads import limit_library_threads

NAMES = sorted(
    path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
)
RESULTS = {True: "met", False: "**missed**", None: ""}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"all by default: {', '.join(NAMES)}")
    parser.add_argument("--only", choices=["accuracy", "speed"])
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no benchmark named {', '.join(unknown)}")
    limit_library_threads()  # as the application does
    sys.stdout.reconfigure(encoding="utf-8")
    for part in [arguments.only] if arguments.only else ["accuracy", "speed"]:
        print(f"\n## {part.capitalize()}\n\n| What | Ours | Beside | Ratio | Target | |")
        print("|---" * 6 + "|")
        for name in arguments.names or NAMES:
            for row in getattr(import_module(f"tests.benchmarks.bench_{name}"), part, tuple)():
                cells = (row.what, row.ours, row.peer, row.ratio, row.target, RESULTS[row.met])
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
