"""The paper's study: healthy and faulty runs of the drivetrain, in parallel and resumably."""

import hashlib
import json
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from acquisition.plain import to_json
from acquisition.simulation.drivetrain.batch import pulse_times
from acquisition.simulation.drivetrain.parameters import DEFECTS, Parameters, read_parameters
from acquisition.simulation.scenario import Scenario
from acquisition.text_files import check_version
from acquisition.writing import whole_file
from analysis.errors import InputError
from analysis.progress import Progress
from analysis.speed import angular_speed
from analysis.speed.lines import Indicator
from analysis.speed.measure import COMBINED, Reading
from analysis.speed.trend import HEALTHY
from app.processes import local_workers

FORMAT_VERSION = 1
WINDS_M_S = (5.5, 8.0)
_BATCH = 20  # runs that are solved together and saved together
_RUNS = "runs"


@dataclass(frozen=True)
class Run:
    """`pitchscope simulate` with this wind, seed and defect gives the same pulses."""

    group: str
    wind_m_s: float
    seed: int
    reading: Reading


@dataclass(frozen=True)
class Batch:
    """Runs of one group; their numbers count within it."""

    scenario: Scenario
    group: str
    numbers: range

    @property
    def model(self) -> Parameters:
        model = read_parameters(self.scenario.parts["drivetrain"])
        return replace(model, defect="none" if self.group == HEALTHY else self.group)

    @property
    def settings(self) -> str:
        """What all runs of one study share."""
        scenario, model = self.scenario, replace(self.model, defect="", wind_m_s=0.0)
        shared = to_json([model, scenario.bearing.orders, scenario.seconds, scenario.seed])
        return hashlib.sha256(shared.encode()).hexdigest()

    def path(self, folder: Path) -> Path:
        return folder / _RUNS / f"{self.group}-{self.numbers.start // _BATCH + 1:03}.json"


def batches(scenario: Scenario, counts: dict[str, int]) -> Iterator[Batch]:
    """`counts` gives the number of runs for `HEALTHY` and for each defect."""
    if "drivetrain" not in scenario.parts:
        raise InputError(f"Scenario '{scenario.name}' has no [drivetrain] table. Choose another.")
    for group, count in counts.items():
        for start in range(0, count, _BATCH):
            yield Batch(scenario, group, range(start, min(start + _BATCH, count)))


def solve(batch: Batch) -> list[Run]:
    """Each run has a wind of its own, which depends only on its group and its number."""
    scenario, model = batch.scenario, batch.model
    first = 100_000 * (100 * scenario.seed + (HEALTHY, *DEFECTS).index(batch.group))
    winds = [
        (round(np.random.default_rng([first + number, 9]).uniform(*WINDS_M_S), 3), first + number)
        for number in batch.numbers
    ]
    orders, runs = scenario.bearing.orders, []
    pulses = pulse_times(model, orders, winds, seconds=scenario.seconds)
    for (wind_m_s, seed), time_s in zip(winds, pulses, strict=True):
        count = model.low_encoder.pulses_per_rev
        reading = angular_speed(time_s, pulses_per_rev=count, bpfo=orders.bpfo).reading
        if reason := reading.indicators[COMBINED].reason:
            raise InputError(f"A run gives no indicator, because {reason}.")
        runs.append(Run(batch.group, wind_m_s, seed, reading))
    return runs


def run_study(
    folder: Path, wanted: list[Batch], *, workers: int, progress: Progress
) -> tuple[list[Run], int]:
    """The runs of `wanted`, and how many of them `folder` held already."""
    (folder / _RUNS).mkdir(parents=True, exist_ok=True)
    runs = [_recall(batch, folder) for batch in wanted]
    resumed, total = sum(map(len, runs)), sum(len(batch.numbers) for batch in wanted)
    if resumed < total:
        with local_workers(min(workers, runs.count([]))) as pool:
            waiting = {pool.submit(solve, b): i for i, b in enumerate(wanted) if not runs[i]}
            while waiting:
                done = sum(map(len, runs))
                progress(done / total, f"{done} of {total} runs done")
                for future in wait(waiting, 0.5, FIRST_COMPLETED).done:
                    i = waiting.pop(future)
                    runs[i] = future.result()
                    _save(wanted[i], folder, runs[i])
    return [run for batch in runs for run in batch], resumed


def holds_study(folder: Path) -> bool:
    return (folder / _RUNS / f"{HEALTHY}-001.json").is_file()


def saved_runs(folder: Path) -> list[Run]:
    """Every run that `folder` holds, healthy ones first and then by defect size."""
    paths = (sorted((folder / _RUNS).glob(f"{group}-*.json")) for group in (HEALTHY, *DEFECTS))
    return [run for group in paths for path in group for run in _read(path)[1]]


def _save(batch: Batch, folder: Path, runs: list[Run]) -> None:
    content = {"format_version": FORMAT_VERSION, "settings": batch.settings, "runs": runs}
    with whole_file(batch.path(folder)) as draft:
        draft.write_text(to_json(content), encoding="utf-8")


def _recall(batch: Batch, folder: Path) -> list[Run]:
    """The batch's saved runs; none if it has still to be solved."""
    settings, runs = _read(batch.path(folder))
    if settings not in ("", batch.settings):
        raise InputError(
            f"'{folder}' holds a study with other settings, which is kept. Choose another folder."
        )
    return runs[: len(batch.numbers)] if len(runs) >= len(batch.numbers) else []


def _read(path: Path) -> tuple[str, list[Run]]:
    """A saved batch's settings and runs; nothing if it is absent or damaged."""
    try:
        content = json.loads(path.read_bytes())
        check_version(content["format_version"], source=f"'{path}'", newest=FORMAT_VERSION)
        runs = []
        for run in content["runs"]:
            indicators = {k: Indicator(**v) for k, v in run["reading"]["indicators"].items()}
            reading = Reading(**run["reading"] | {"indicators": indicators})
            runs.append(Run(**run | {"reading": reading}))
        return str(content["settings"]), runs
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return "", []
