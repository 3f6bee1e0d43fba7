"""The command of any entry in the table of analyses."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from app.analyses.entry import Analysis
from app.analyses.running import outcome_data, run_analysis
from app.commands.console import Reply, finding_lines, showing_progress, warning_of
from app.commands.flags import add_setup_flags, setup_from
from app.inspection import open_as


@dataclass(frozen=True)
class AnalysisCommand:
    entry: Analysis

    def configure(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        add_setup_flags(parser, self.entry.options)

    def run(self, arguments: argparse.Namespace) -> Reply:
        setup = setup_from(arguments, self.entry.options)
        with showing_progress() as progress:
            capture = open_as(arguments.file, setup, progress)
        with warning_of(capture.warnings), showing_progress() as progress:
            outcome = run_analysis(self.entry, capture, setup, progress)
        data = {
            **outcome_data(outcome),
            "simulated": capture.about.simulated,
            "warnings": capture.warnings,
        }
        return Reply(data, finding_lines(outcome.finding))
