"""`pitchscope [FILE]`: open the window."""

import argparse
from pathlib import Path

from analysis.errors import InputError
from app.analyses.entry import Setup
from app.analyses.running import automatic_options
from app.commands.console import Reply
from app.commands.flags import add_setup_flags, setup_from
from app.qt_start import start_qt


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE", help="a capture to open")
    add_setup_flags(parser, automatic_options())


def run(arguments: argparse.Namespace) -> Reply:
    what, setup = arguments.file, setup_from(arguments, automatic_options())
    if what is not None and not what.exists():
        raise InputError(f"There is no command or file '{what}'. See 'pitchscope --help'.")
    application, no_screen = start_qt(on_screen=True)
    if no_screen:
        raise InputError(f"The window cannot open. {no_screen} The other commands need no display.")
    from app.gui.launch import main_window

    with main_window(application) as window:
        if what is not None:
            window.open(what, setup)
        elif setup != Setup():
            window.session.change_setup(**vars(setup))
        application.exec()
    return Reply()
