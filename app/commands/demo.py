"""`pitchscope demo`: the window on a simulated rig."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from acquisition.simulation.rig import simulate
from acquisition.simulation.scenario import Scenario
from analysis.errors import InputError
from app.analyses.entry import Outcome, Setup
from app.analyses.running import inspect
from app.catalog import find_scenario, scenario_files
from app.commands.console import Reply, showing_progress, warn
from app.commands.findings import findings_reply
from app.qt_start import start_qt

if TYPE_CHECKING:
    from app.gui.window import MainWindow


def configure(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(scenario_files())
    parser.add_argument("scenario", nargs="?", default="demo", metavar="SCENARIO", help=names)
    parser.add_argument(
        "--screenshot",
        type=Path,
        metavar="PNG",
        help="run until the results are in, save the picture, print the findings and exit",
    )


def run(arguments: argparse.Namespace) -> Reply:
    scenario, picture = find_scenario(arguments.scenario), arguments.screenshot
    if picture and not picture.resolve().parent.is_dir():
        raise InputError(f"There is no folder '{picture.parent}' for the picture. Make it first.")
    try:
        application, no_screen = start_qt(on_screen=picture is None)
    except InputError as error:
        if picture:
            raise
        warn(f"{error}\nThe demo runs without its window.")
        with showing_progress() as progress:
            return _reply(scenario, inspect(simulate(scenario), Setup(), progress), None)
    from acquisition.live import SimulatedSource
    from app.gui.launch import main_window

    if no_screen:
        warn(f"{no_screen}\nThe demo runs off screen.")
        picture = _free_name()
    with main_window(application, on_screen=picture is None) as window:
        window.start_source(SimulatedSource(scenario))
        if picture is None:
            application.exec()
            return Reply()
        outcomes = _first_results(window)
        if not window.grab().save(str(picture), "PNG"):
            raise InputError(f"Cannot write '{picture}'. Choose another place (--screenshot).")
    return _reply(scenario, outcomes, picture)


def _first_results(window: "MainWindow") -> dict[str, Outcome]:
    from app.gui.launch import run_until

    session = window.session
    problems: list[str] = []
    outcomes: dict[str, Outcome] = {}

    def note_results() -> None:
        if not outcomes and not session.analysing():
            outcomes.update(session.outcomes)

    session.notified.connect(lambda message, problem: problems.extend([message] * problem))
    session.jobs.changed.connect(note_results)
    run_until(lambda: outcomes or problems or not window.isVisible())
    if not outcomes:
        raise InputError(problems[0] if problems else "The demo was stopped before its results.")
    return outcomes


def _free_name() -> Path:
    names = (Path(f"pitchscope-demo{f'-{n}' if n > 1 else ''}.png") for n in range(1, 10_000))
    return next(path for path in names if not path.exists())


def _reply(scenario: Scenario, outcomes: Mapping[str, Outcome], picture: Path | None) -> Reply:
    reply = findings_reply(outcomes)
    saved = [f"The picture is in {picture}."] if picture else []
    return Reply(
        {**reply.data, "scenario": scenario.name, "simulated": True, "screenshot": picture},
        [f"Simulated: {scenario.title or scenario.name}", *reply.lines, *saved],
    )
