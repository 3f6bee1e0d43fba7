"""`pitchscope record`: record a rig or the simulator without a window."""

import argparse
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from acquisition.formats.tdms import read_tdms
from acquisition.formats.tdms.writer import check_new
from acquisition.live.monitor import Monitor
from acquisition.live.recording import Plan, Recording
from acquisition.ni import NiSource, calibrate
from acquisition.rig import write_rig
from acquisition.rig.readings import read_inputs
from acquisition.source import Source
from analysis.errors import InputError
from app.commands.console import Reply, showing_progress, warn
from app.commands.flags import above_zero
from app.paths import RESOURCES
from app.sources import find_rig_file, find_source, own_rig_path, rig_files

_SHORTEST_S = 0.1  # one sample at the slowest rate that a rig may ask for
_KEEP_S = 3.0  # enough to judge the sensors by; the recording does not depend on it


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    rigs = ", ".join(rig_files()).replace("%", "%%")
    add("--source", required=True, help=f"sim, sim:SCENARIO, a rig file, or one of: {rigs}")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="a new .tdms file")
    add("--seconds", type=_length, metavar="N", help="length (default: until Ctrl+C)")
    add("--note", metavar="TEXT", help="stored in the capture")
    add(
        "--calibrate",
        choices=("zero", "shunt"),
        nargs="?",
        const="shunt",
        help="first zero the unloaded gauges, or zero and shunt them, and save that in the rig",
    )


def _length(text: str) -> float:
    if (seconds := above_zero(text)) < _SHORTEST_S:
        raise argparse.ArgumentTypeError(f"must be at least {_SHORTEST_S:g}, not {text}")
    return seconds


def run(arguments: argparse.Namespace) -> Reply:
    path: Path = arguments.output
    if path.suffix.lower() != ".tdms":
        raise InputError(f"A recording is a TDMS file. Name it '{path.stem}.tdms'.")
    check_new(path)
    source = find_source(arguments.source)
    if arguments.calibrate:
        source = _calibrated(source, arguments.source, shunt=arguments.calibrate == "shunt")
    with _stop_requests() as stop:
        monitor = Monitor(source, source.open(), keep_s=_KEEP_S)
        if arguments.note:
            monitor.note(arguments.note)
        _record(monitor, Plan(lambda: path, arguments.seconds), stop)
    for name, reading in read_inputs(monitor).items():
        if reading.trouble:
            warn(f"At the end, '{name}' read as {reading.trouble}. {reading.trouble.advice}")
    return _reply(path, stopped=stop.is_set())


def _calibrated(source: Source, name: str, *, shunt: bool) -> Source:
    if not isinstance(source, NiSource):
        raise InputError("The simulator has no bridges to calibrate. Leave out --calibrate.")
    with showing_progress() as progress:
        result = calibrate(source.rig, shunt=shunt, progress=progress)
    if result.failures:
        raise InputError(f"{' '.join(result.failures)} Nothing was saved or recorded.")
    path = find_rig_file(name)
    write_rig(own_rig_path(path.stem) if path.is_relative_to(RESOURCES) else path, result.rig)
    return NiSource(result.rig)


@contextmanager
def _stop_requests() -> Iterator[threading.Event]:
    """Set by Ctrl+C or a shutdown. As an exception, a second one could interrupt the closing."""
    stop = threading.Event()
    names = ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    # A signal that was told to be ignored, as by nohup, stays so.
    numbers = [n for n in numbers if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _record(monitor: Monitor, plan: Plan, stop: threading.Event) -> None:
    """Run the source until the plan is done, then close it and the file."""
    recording = monitor.record(plan, start_s=0.0)
    try:
        monitor.start()
        _wait(monitor, recording, stop)
    finally:
        monitor.close()
        empty = not any(history.stop for history in monitor.buffer().histories)
        if empty and recording.path:
            recording.path.unlink()  # a start that failed must not use up the name
    if recording.error:
        raise recording.error
    if empty:
        raise InputError(f"{monitor.error or 'No samples arrived.'} Nothing was recorded.")
    if monitor.error:
        raise InputError(
            f"{monitor.error} '{recording.path}' is whole, and holds what came before."
        )


def _wait(monitor: Monitor, recording: Recording, stop: threading.Event) -> None:
    with showing_progress() as progress:
        while not (recording.wait(0.1) or stop.is_set()):
            done_s, planned_s = recording.reached_s - recording.start_s, recording.plan.seconds
            gaps = f", {monitor.lost_s:.1f} s LOST" if monitor.gap_count else ""
            step = f"Recorded {done_s:.0f} s, {recording.size_bytes / 1e6:.0f} MB{gaps}"
            progress(done_s / planned_s if planned_s else 0.0, f"{step}. Ctrl+C stops.")


def _reply(path: Path, *, stopped: bool) -> Reply:
    """What the file itself holds."""
    capture = read_tdms(path)
    for message in capture.warnings:
        warn(message)
    channels = capture.channels
    seconds = max(len(c) / c.rate_hz if c.info.rate_hz else 0.0 for c in channels)
    seconds = seconds or max(float(np.nansum(c.read())) for c in channels)
    simulated = "simulated " * capture.about.simulated
    count = f"{len(channels)} {simulated}channel{'s' * (len(channels) > 1)}"
    data = {
        "file": path,
        "seconds": seconds,
        "stopped": stopped,
        "simulated": capture.about.simulated,
        "gaps": max(len(channel.gaps) for channel in channels),
        "channels": [
            {"name": c.name, "unit": c.info.unit, "rate_hz": c.info.rate_hz, "samples": len(c)}
            for c in channels
        ],
        "warnings": capture.warnings,
    }
    lines = [f"Wrote {path}: {seconds:.1f} s of {count}.", *capture.about.notes.splitlines()]
    return Reply(data, lines)
