"""Assembles a scenario's simulators into a rig, and runs one into a capture."""

from collections.abc import Callable, Mapping, Sequence
from pkgutil import resolve_name
from typing import Any

from acquisition.capture import About, Capture, Channel
from acquisition.simulation.scenario import Generator, Scenario
from acquisition.source import Layout
from analysis.errors import InputError
from analysis.progress import Progress, share, silent

__all__ = ["simulate"]

_LONGEST_S = 1_000_000

Simulator = Callable[[Scenario, Mapping[str, Any], Progress], Sequence[Generator]]

# Named, not imported, so that a scenario loads only the models it uses.
SIMULATORS = {
    "vibration": "acquisition.simulation.vibration:generators",
    "strain": "acquisition.simulation.strain:generators",
    "encoder": "acquisition.simulation.encoder:generators",
    "drivetrain": "acquisition.simulation.drivetrain:generators",
}


def build_rig(scenario: Scenario, progress: Progress = silent) -> tuple[Layout, list[Generator]]:
    """The scenario's layout, and a generator for each of its streams."""
    if not scenario.parts or not set(scenario.parts) <= set(SIMULATORS):
        raise InputError(
            f"Scenario '{scenario.name}' needs one or more of the tables "
            f"{', '.join(SIMULATORS)}, and no other."
        )
    generators: list[Generator] = []
    for part, values in scenario.parts.items():
        simulator: Simulator = resolve_name(SIMULATORS[part])
        generators += simulator(scenario, values, progress)
    about = About(
        bearing=scenario.bearing,
        rpm=scenario.rpm,
        simulated=True,
        truth={key: value for each in generators for key, value in each.truth.items()},
        notes=scenario.title,
    )
    return Layout(scenario.name, tuple(each.stream for each in generators), about), generators


def simulate(scenario: Scenario, *, progress: Progress = silent) -> Capture:
    """Run `scenario` for its length."""
    if scenario.seconds > _LONGEST_S:
        raise InputError(f"A simulated capture lasts at most {_LONGEST_S:,} s. Make it shorter.")
    layout, generators = build_rig(scenario, share(progress, 0.0, 0.9))
    channels: list[Channel] = []
    for generator in generators:
        progress(0.9, f"Simulating {generator.stream.name}")
        samples = generator.advance(scenario.seconds)
        channels += map(Channel, generator.stream.channels, samples)
    if not any(map(len, channels)):
        raise InputError(f"{scenario.seconds:g} s holds no sample. Make the capture longer.")
    return Capture(tuple(channels), layout.about, name=scenario.name)
