"""`pitchscope learn`: the angular-speed baseline from a folder of healthy captures."""

import argparse
from pathlib import Path

from app.analyses.ias import MEASURING
from app.commands.console import Reply, showing_progress
from app.commands.flags import add_setup_flags, setup_from
from app.speed.folder import learn_folder


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="ten or more captures of one healthy machine")
    add("-o", "--output", type=Path, required=True, metavar="BASELINE.json")
    add_setup_flags(parser, MEASURING)


def run(arguments: argparse.Namespace) -> Reply:
    setup, output = setup_from(arguments, MEASURING), arguments.output
    with showing_progress() as progress:
        baseline, scored = learn_folder(arguments.folder, output, setup, progress)
    data = {
        "file": output,
        "records": len(baseline.conditions),
        "rpm_range": baseline.rpm_range,
        "indicators": list(baseline.laws),
        "simulated": baseline.simulated,
        "warnings": scored.lines[1:],
    }
    return Reply(data, [*scored.lines, f"Wrote {output}. Give it to `ias` as --speed-baseline."])
