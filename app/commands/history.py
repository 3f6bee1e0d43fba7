"""`pitchscope history`: keep inspections of a bearing, and show their trend."""

import argparse
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from acquisition.formats.text.stamps import is_plausible
from analysis.errors import InputError
from app.analyses.running import automatic_options
from app.commands.console import Reply, finding_lines, showing_progress, warn
from app.commands.flags import add_setup_flags, expanded, number, setup_from
from app.history.importing import import_captures
from app.history.relink import is_in_place, relink
from app.history.store import History, Place, Record
from app.history.trends import trends


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, act: object, summary: str, *, place: bool) -> argparse.ArgumentParser:
        sub = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(act=act)
        sub.add_argument("--database", type=Path, metavar="FILE", help="not your usual history")
        for flag in ("--site", "--turbine", "--position") if place else ():
            sub.add_argument(flag, required=True, metavar="NAME")
        return sub

    add = action("add", _add, "analyse captures and keep them as inspections", place=True)
    add.add_argument("paths", type=Path, nargs="+", metavar="FILE|FOLDER")
    add.add_argument("--date", type=_date, metavar="YYYY-MM-DD", help="when taken")
    add.add_argument("--note", default="", metavar="TEXT")
    add_setup_flags(add, automatic_options())
    action("list", _list, "list the bearings in the history", place=False)
    action("show", _show, "show a bearing's inspections and trends", place=True)
    limit = action("limit", _limit, "set the limit of a measure, or remove it", place=True)
    limit.add_argument("metric", metavar="MEASURE", help="such as spall_mm or rms")
    limit.add_argument("value", type=number, nargs="?", metavar="VALUE")
    find = action("find", _find, "look below a folder for captures that have moved", place=False)
    find.add_argument("folder", type=Path, metavar="FOLDER")


def run(arguments: argparse.Namespace) -> Reply:
    reply: Reply = arguments.act(History(arguments.database), arguments)
    return reply


def _date(text: str) -> datetime:
    with suppress(ValueError):
        if is_plausible(date := datetime.fromisoformat(text)):
            return date
    raise argparse.ArgumentTypeError(f"'{text}' is no inspection's date (write it like 2026-03-02)")


def _place(arguments: argparse.Namespace) -> Place:
    return Place(arguments.site, arguments.turbine, arguments.position)


def _records(history: History, place: Place) -> list[Record]:
    if history.places() and (records := history.records(place)):
        return records
    raise InputError(f"The history has no inspection of {place}. See 'pitchscope history list'.")


def _add(history: History, arguments: argparse.Namespace) -> Reply:
    place, setup = _place(arguments), setup_from(arguments, automatic_options())
    with showing_progress() as progress:
        kept, warnings = import_captures(
            history,
            place,
            expanded(arguments.paths),
            setup,
            taken_at=arguments.date,
            note=arguments.note,
            progress=progress,
        )
    for message in warnings:
        warn(message)
    return Reply({"kept": kept, "warnings": warnings}, [f"Kept {kept} under {place}."])


def _list(history: History, arguments: argparse.Namespace) -> Reply:
    places = history.places()
    lines = [f"{place}: {history.records(place)[-1].finding.sentence}" for place in places]
    return Reply({"bearings": places}, lines or ["The history is empty."])


def _show(history: History, arguments: argparse.Namespace) -> Reply:
    place = _place(arguments)
    records = _records(history, place)
    found = trends(records, history.limits(place))
    inspections = [
        {
            "taken_at": record.taken_at,
            "file": record.path,
            "file_found": is_in_place(record),
            "sha256": record.sha256,
            "simulated": record.simulated,
            "note": record.note,
            "state": record.finding.state,
            "reason": record.finding.sentence,
            "findings": record.data,
            "metrics": record.metrics,
        }
        for record in records
    ]
    summaries = {
        key: {
            "state": t.finding.state,
            "reason": t.finding.sentence,
            "limit": t.limit,
            "growth": t.growth,
        }
        for key, t in found.items()
    }
    lines = [
        f"{r.taken_at:%Y-%m-%d %H:%M}  {r.finding.sentence}{' (simulated)' * r.simulated}"
        for r in records
    ]
    lines += [line for each in found.values() for line in finding_lines(each.finding)]
    return Reply({"inspections": inspections, "trends": summaries}, lines)


def _limit(history: History, arguments: argparse.Namespace) -> Reply:
    place, key, value = _place(arguments), arguments.metric, arguments.value
    found = trends(_records(history, place), {})
    if key not in found:
        raise InputError(f"{place} has no measure '{key}'. It has: {', '.join(found)}.")
    history.set_limit(place, key, found[key].unit, value)
    now = "no limit" if value is None else f"the limit {value:g} {found[key].unit}".strip()
    return Reply({"limit": value}, [f"{found[key].label} of {place} now has {now}."])


def _find(history: History, arguments: argparse.Namespace) -> Reply:
    with showing_progress() as progress:
        found, missing = relink(history, arguments.folder, progress)
    return Reply(
        {"found": found, "missing": missing - found},
        [f"Found {found} of {missing} missing captures."],
    )
