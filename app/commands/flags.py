"""The flags that commands share, and what they turn into."""

import argparse
import math
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from acquisition.capture import Capture
from acquisition.formats import open_capture
from analysis.bearing import Bearing, Orders
from analysis.errors import InputError
from analysis.progress import Progress, silent
from app.analyses.entry import Option, Setup
from app.commands.console import warn


def number(text: str) -> float:
    """An argparse type: a finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number (write it like 12.5)")
    return value


def above_zero(text: str) -> float:
    """An argparse type: a finite number above zero."""
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"must be above zero, not {text}")
    return value


def count(text: str) -> int:
    """An argparse type: a whole number above zero."""
    if (value := above_zero(text)) % 1:
        raise argparse.ArgumentTypeError(f"must be a whole number, not {text}")
    return int(value)


def setting(text: str) -> tuple[str, Any]:
    """An argparse type: KEY=VALUE, where the value is TOML or else plain text."""
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' is not like vibration.spall_mm=12")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), value.strip()


def expanded(paths: Iterable[Path]) -> list[Path]:
    """`paths` with the wildcards in their names expanded, which no Windows shell does for us."""
    found = []
    for path in paths:
        wild = "*" in path.name or "?" in path.name
        found += (wild and sorted(path.parent.glob(path.name.replace("**", "*")))) or [path]
    return found


def add_file_flags(parser: argparse.ArgumentParser) -> None:
    """--rate and --unit, which say what a file does not."""
    parser.add_argument(
        "--rate", type=above_zero, metavar="HZ", help="sample rate; it wins over the file's own"
    )
    parser.add_argument("--unit", help="unit of the samples, such as g, m/s2, microstrain or MPa")


def add_setup_flags(parser: argparse.ArgumentParser, options: Iterable[Option] = ()) -> None:
    """The file flags, those of a `Setup`, and one for each of the analyses' `options`."""
    add_file_flags(parser)
    add = parser.add_argument
    add("--channel", metavar="NAME|N", help="by name, or by position from 1")
    add("--rpm", type=above_zero, metavar="N", help="nominal speed of the rotating ring")
    add("--angle-channel", metavar="NAME", help="ring angle in degrees or a tacho, for --rpm")
    add("--pulses-per-rev", type=count, metavar="N", help="of the encoder or tacho")
    add("--start", type=number, metavar="S", help="analyse from this time on")
    add("--stop", type=number, metavar="S", help="analyse up to this time")
    bearing = parser.add_mutually_exclusive_group().add_argument
    bearing("--bearing", metavar="NAME|FILE", help="a built-in or saved bearing, or a .toml file")
    bearing("--orders", metavar="BPFO,BPFI,BSF,FTF", help="events per revolution, for --bearing")
    for option in {option.name: option for option in options}.values():
        flag, text = option.flag, option.help.replace("%", "%%")
        if option.kind == "flag":
            add(flag, action=argparse.BooleanOptionalAction, help=text)
            continue
        if option.default is not None:
            text += f" (default: {option.default})"
        if option.kind == "choice":
            add(flag, choices=option.choices, help=text)
        elif option.kind in ("file", "text"):
            add(flag, metavar=option.kind.upper(), help=text)
        else:
            add(flag, type=int if option.kind == "integer" else number, metavar="N", help=text)


def setup_from(arguments: argparse.Namespace, options: Iterable[Option] = ()) -> Setup:
    """The `Setup` that the flags of `add_setup_flags` describe."""
    if None not in (arguments.start, arguments.stop) and arguments.stop <= arguments.start:
        raise InputError("--stop must lie after --start.")
    given = {option.name: getattr(arguments, option.name) for option in options}
    return Setup(
        channel=arguments.channel,
        bearing=_bearing(arguments),
        rpm=arguments.rpm,
        angle_channel=arguments.angle_channel,
        pulses_per_rev=arguments.pulses_per_rev,
        start_s=arguments.start,
        stop_s=arguments.stop,
        options={name: value for name, value in given.items() if value is not None},
        rate_hz=arguments.rate,
        unit=arguments.unit,
    )


def _bearing(arguments: argparse.Namespace) -> Bearing | None:
    if arguments.bearing is not None:
        from app.catalog import find_bearing

        return find_bearing(arguments.bearing)
    if arguments.orders is None:
        return None
    try:
        bpfo, bpfi, bsf, ftf = map(float, arguments.orders.replace(",", " ").split())
    except ValueError:
        raise InputError(
            f"--orders takes four numbers, BPFO,BPFI,BSF,FTF, such as 3.585,5.415,2.357,0.398; "
            f"not '{arguments.orders}'."
        ) from None
    return Bearing("given orders", Orders(bpfo, bpfi, bsf, ftf))


def open_from(path: Path, arguments: argparse.Namespace, progress: Progress = silent) -> Capture:
    """Open `path` as the file flags say, and print its warnings."""
    capture = open_capture(path, rate_hz=arguments.rate, unit=arguments.unit, progress=progress)
    for message in capture.warnings:
        warn(message)
    return capture
