"""The `pitchscope` command: finds the sub-command, runs it, and prints its reply or its error."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from acquisition.plain import to_json
from analysis.errors import InputError
from analysis.progress import Cancelled
from app import __version__
from app.log import explain
from app.threads import limit_library_threads

# Each is the module app.commands.NAME. The analyses' commands come from their own table.
COMMANDS = {
    "demo": "open the window on a simulated rig",
    "info": "list what a file holds",
    "classify": "train a classifier on labelled captures, or label captures with one",
    "learn": "learn the angular-speed baseline from healthy captures",
    "record": "record from a rig or the simulator, without a window",
    "simulate": "write a simulated capture",
    "study": "run the drivetrain study of healthy and faulty runs",
    "report": "write a capture's findings and plots as PDF or HTML",
    "batch": "analyse every capture below a folder, a row each",
    "history": "keep inspections of a bearing, and show their trend",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")


def _command(words: list[str]) -> tuple[Any, argparse.ArgumentParser]:
    """What runs `words`, and its parser. The command's name is taken out of `words`."""
    name = next((word for word in words if word != "--json"), "")
    command: Any
    if name in COMMANDS:
        command, summary = import_module(f"app.commands.{name}"), COMMANDS[name]
    else:
        from app.analyses.table import ANALYSES
        from app.commands.analyse import AnalysisCommand

        entries = {key: entry for key, entry in ANALYSES.items() if entry.command}
        if name not in entries:
            listed = {key: entry.summary for key, entry in entries.items()} | COMMANDS
            return import_module("app.commands.window"), _main_parser(listed)
        command, summary = AnalysisCommand(entries[name]), entries[name].summary
    words.remove(name)
    parser = _Parser(f"pitchscope {name}", description=summary, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    return command, parser


def _main_parser(commands: dict[str, str]) -> argparse.ArgumentParser:
    rows = "\n".join(f"  {name:<10}{summary}" for name, summary in commands.items())
    parser = _Parser(
        "pitchscope",
        usage="pitchscope [FILE] [options]\n       pitchscope COMMAND [--help] ...",
        description=f"Diagnoses wind-turbine bearings. With no command it opens the window.\n\n"
        f"commands:\n{rows}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Pitchscope {__version__}")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit code 0 when the work ran, 2 for bad input, 1 for a failure of ours, 130 if stopped."""
    limit_library_threads()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some of our symbols
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        command, parser = _command(words)
        command.configure(parser)
        # --json is taken here, so that it may stand anywhere, also after a sub-command's own.
        reply = command.run(parser.parse_args([word for word in words if word != "--json"]))
    except SystemExit as done:  # --help and --version
        return int(done.code or 0)
    except (KeyboardInterrupt, Cancelled):
        print("pitchscope: stopped.", file=sys.stderr)
        return 130
    except Exception as error:
        print(f"pitchscope: {explain(error)}", file=sys.stderr)
        return 2 if isinstance(error, InputError | OSError | MemoryError) else 1
    text = to_json(reply.data) if "--json" in words else "\n".join(reply.lines)
    try:
        print(text, end="\n" if text else "", flush=True)
    except BrokenPipeError:  # a reader such as `head` has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
