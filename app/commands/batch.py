"""`pitchscope batch`: every capture below a folder, a row each."""

import argparse
from collections import Counter
from pathlib import Path

from app.analyses.running import automatic_options
from app.batch.run import run_batch
from app.commands.console import Reply, showing_progress
from app.commands.flags import add_setup_flags, setup_from

_SHOWN = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER")
    add("-o", "--output", type=Path, required=True, metavar="OUT.csv")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, not the local cores")
    add_setup_flags(parser, automatic_options())


def run(arguments: argparse.Namespace) -> Reply:
    setup, output = setup_from(arguments, automatic_options()), arguments.output
    with showing_progress() as progress:
        batch = run_batch(
            arguments.folder, output, setup, scheduler=arguments.scheduler, progress=progress
        )
    counts = Counter(row["state"] for row in batch.rows)
    tally = ", ".join(f"{count} {state}" for state, count in counts.items())
    resumed = f" {batch.resumed} were done by an interrupted run." if batch.resumed else ""
    return Reply(
        {"file": output, "rows": batch.rows, "resumed": batch.resumed},
        [
            f"Wrote {output}: {tally}.{resumed}",
            *(f"  {row['file']}: {row['reason']}" for row in batch.rows[:_SHOWN]),
            *([f"  and {len(batch.rows) - _SHOWN} more"] if len(batch.rows) > _SHOWN else []),
        ],
    )
