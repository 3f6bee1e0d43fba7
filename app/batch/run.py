"""Runs a batch: shares out the files, gathers the rows, and writes the table."""

from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, wait
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from analysis.errors import InputError
from analysis.progress import Progress, silent
from app.analyses.entry import Setup
from app.batch.cluster import cluster_workers
from app.batch.folder import captures_below
from app.batch.journal import Journal
from app.batch.row import Row, analyse_file, failed_row, worst_first
from app.batch.sheet import is_sheet, write_sheet
from app.processes import local_workers
from app.threads import cores

_CRASHED = "Reading or analysing this file crashed its worker; it may be corrupt or too large."


@dataclass(frozen=True)
class Batch:
    """`rows` are worst first; `resumed` of them came from an interrupted run."""

    rows: list[Row]
    resumed: int


def run_batch(
    folder: Path,
    output: Path,
    setup: Setup,
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
    each_row: Callable[[Row], object] = lambda row: None,
) -> Batch:
    """Analyse each capture below `folder`, and write the table to `output`."""
    _check_output(output)
    folder = folder.resolve()
    unlisted: dict[Path, str] = {}
    found = captures_below(folder, unlisted=unlisted.__setitem__)
    names = {path: path.relative_to(folder).as_posix() for path in (*found, *unlisted)}
    if not names:
        raise InputError(f"There are no captures below '{folder}'.")
    journal = Journal(output, setup)
    rows = {file: row for file in found if (row := journal.recall(file))}
    resumed = len(rows)
    rows |= {path: failed_row(names[path], reason) for path, reason in unlisted.items()}
    left = {file: name for file, name in names.items() if file not in rows}
    for row in rows.values():
        each_row(row)

    def tick() -> None:
        progress(len(rows) / len(names), f"{len(rows)} of {len(names)} captures")

    if scheduler and left:
        finished = _on_cluster(scheduler, folder, left, setup, tick)
    else:
        finished = _on_cores(left, setup, tick)
    with closing(finished):  # whatever ends the loop also ends the workers
        for file, row in finished:
            rows[file] = row
            journal.add(file, row)
            each_row(row)
    ordered = sorted(rows.values(), key=worst_first)
    write_sheet(output, ordered)
    journal.finish()
    return Batch(ordered, resumed)


def _check_output(output: Path) -> None:
    if output.is_dir():
        raise InputError(f"'{output}' is a folder. Name a file for the table, such as farm.csv.")
    if not output.parent.is_dir():
        raise InputError(f"'{output}' cannot be written: its folder does not exist. Make it first.")
    if output.exists() and output.stat().st_size and not is_sheet(output):
        raise InputError(f"'{output}' exists and is not a batch table. Choose another name.")


def _gather(
    workers: Executor, names: Mapping[Path, str], setup: Setup, tick: Callable[[], None]
) -> Iterator[tuple[Path, Row | BaseException]]:
    pending = {workers.submit(analyse_file, f, name, setup): f for f, name in names.items()}
    while pending:
        tick()
        for future in wait(pending, 0.2, FIRST_COMPLETED).done:
            yield pending.pop(future), future.exception() or future.result()


def _on_cores(
    names: Mapping[Path, str], setup: Setup, tick: Callable[[], None]
) -> Generator[tuple[Path, Row], None, None]:
    """A crash fails all that its pool held, so those are halved until the culprit is alone."""
    if not names:
        return
    lost = []
    with local_workers(min(cores(), len(names))) as workers:
        for file, result in _gather(workers, names, setup, tick):
            if not isinstance(result, BaseException):
                yield file, result
            elif isinstance(result, BrokenExecutor) and len(names) > 1:
                lost.append(file)
            else:
                yield file, failed_row(names[file], _CRASHED)
    for half in (lost[: len(lost) // 2], lost[len(lost) // 2 :]):
        yield from _on_cores({file: names[file] for file in half}, setup, tick)


def _on_cluster(
    address: str, folder: Path, names: Mapping[Path, str], setup: Setup, tick: Callable[[], None]
) -> Generator[tuple[Path, Row], None, None]:
    """The scheduler itself gives a stopped worker's jobs to the others."""
    with cluster_workers(address, folder) as workers:
        from distributed import KilledWorker

        for file, result in _gather(workers, names, setup, tick):
            if isinstance(result, KilledWorker):
                result = failed_row(names[file], _CRASHED)
            elif isinstance(result, BaseException):
                raise InputError(
                    f"The Dask cluster failed ({result}). Run the same command again to resume."
                )
            yield file, result
