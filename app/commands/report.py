"""`pitchscope report`: one capture's findings and plots."""

import argparse
from pathlib import Path

from analysis.errors import InputError
from app.analyses.running import automatic_options
from app.commands.console import Reply, showing_progress, warning_of
from app.commands.findings import findings_reply
from app.commands.flags import add_setup_flags, setup_from
from app.inspection import make_inspection, open_as
from app.qt_start import start_qt
from app.reports.content import gather


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf|OUT.html")
    add_setup_flags(parser, automatic_options())


def run(arguments: argparse.Namespace) -> Reply:
    output, setup = arguments.output, setup_from(arguments, automatic_options())
    if output.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise InputError(f"A report is PDF or HTML: give -o a name that ends so, not '{output}'.")
    with showing_progress() as progress:
        capture = open_as(arguments.file, setup, progress)
    with warning_of(capture.warnings), showing_progress() as progress:
        inspection = make_inspection(capture, setup, progress)
        inspection.require_a_result()
        content = gather(inspection, progress)
    start_qt(on_screen=False)
    from app.reports.document import write_document
    from app.reports.pictures import draw_pictures

    write_document(output, content, draw_pictures(content))
    reply = findings_reply(inspection.outcomes)
    return Reply(
        {**reply.data, "file": output, "sha256": inspection.sha256},
        [*reply.lines, f"Wrote {output}."],
    )
