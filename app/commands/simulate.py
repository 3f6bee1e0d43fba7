"""`pitchscope simulate`: write a simulated capture."""

import argparse
from pathlib import Path

from acquisition.formats.export import save_as
from acquisition.simulation.rig import simulate
from analysis.errors import InputError
from app.catalog import find_scenario, scenario_files
from app.commands.console import Reply, showing_progress
from app.commands.flags import above_zero, setting

_SHORTHANDS = {
    "seconds": "seconds",
    "seed": "seed",
    "rpm": "rpm",
    "bearing": "bearing",
    "wind": "drivetrain.wind_m_s",
    "defect": "drivetrain.defect",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help=f"a .toml file, or: {', '.join(scenario_files())}")
    add(
        "-o", "--output", type=Path, required=True, metavar="FILE", help=".tdms, .csv, .npz or .mat"
    )
    add("--seconds", type=above_zero, metavar="N", help="length of the capture")
    add("--seed", type=int, metavar="N", help="another seed gives other noise")
    add("--rpm", type=above_zero, metavar="N", help="speed of the rotating ring")
    add("--bearing", metavar="NAME|FILE", help="another bearing than the scenario's")
    add("--wind", type=above_zero, metavar="M/S", help="wind speed, for the drivetrain")
    add("--defect", metavar="D1..D10", help="defect size, for the drivetrain")
    add(
        "--set",
        action="append",
        type=setting,
        default=[],
        metavar="KEY=VALUE",
        help="change any setting, such as vibration.spall_mm=12",
    )


def run(arguments: argparse.Namespace) -> Reply:
    given = {key: getattr(arguments, flag) for flag, key in _SHORTHANDS.items()}
    changes = {key: value for key, value in given.items() if value is not None}
    scenario = find_scenario(arguments.scenario, changes | dict(arguments.set))
    if arguments.output.exists():
        raise InputError(f"'{arguments.output}' exists already. Choose another name.")
    with showing_progress() as progress:
        capture = simulate(scenario, progress=progress)
    save_as(arguments.output, capture)
    truth = capture.about.truth
    return Reply(
        {"file": arguments.output, "simulated": True, "truth": truth},
        [
            f"Wrote {arguments.output}: {scenario.seconds:g} s of simulated '{scenario.name}'.",
            *(
                f"  true {key}: {value:.5g}"
                for key, value in truth.items()
                if isinstance(value, float)
            ),
        ],
    )
