"""`pitchscope classify`: train the ITD classifier on labelled captures, or label captures."""

import argparse
from pathlib import Path

from acquisition.classifier_file import read_classifier
from analysis.errors import InputError
from analysis.itd import Validation
from analysis.itd.model import FEATURE_SETS
from analysis.progress import share
from app.analyses.entry import Setup
from app.analyses.inputs import read_stretch, vibration_channels
from app.analyses.itd import label_stretch
from app.commands.console import Reply, finding_lines, showing_progress, warn
from app.commands.flags import add_setup_flags, open_from, setup_from
from app.labelled import train_folder


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    train = actions.add_parser("train", help="learn from FOLDER/<label>/<captures>")
    train.add_argument("folder", type=Path, metavar="FOLDER")
    train.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL")
    train.add_argument(
        "--features",
        choices=FEATURE_SETS,
        default=FEATURE_SETS[0],
        help="'paper' is the four frequency centres alone; 'extended', the default, adds "
        "kurtosis and spectral shape, and carries over better between speeds",
    )
    predict = actions.add_parser("predict", help="label captures")
    predict.add_argument("model", type=Path, metavar="MODEL")
    predict.add_argument("files", type=Path, nargs="+", metavar="FILE")
    for action in (train, predict):
        add_setup_flags(action)


def run(arguments: argparse.Namespace) -> Reply:
    act = _train if arguments.action == "train" else _predict
    return act(arguments, setup_from(arguments))


def _train(arguments: argparse.Namespace, setup: Setup) -> Reply:
    with showing_progress() as progress:
        model, validation = train_folder(
            arguments.folder, arguments.output, setup, arguments.rate, arguments.features, progress
        )
    for note in model.notes:
        warn(note)
    data = {
        "accuracy": validation.accuracy,
        "confusion": validation.confusion,
        "window_accuracy": validation.window_accuracy,
        "window_confusion": validation.window_confusion,
        "classes": validation.labels,
        "mistakes": [{"file": name, "label": label} for name, label in validation.mistakes],
        "reason": validation.summary,
        "files": len(model.examples),
        "rate_hz": model.rate_hz,
        "simulated": model.simulated,
        "warnings": (*model.notes, *validation.notes),
    }
    lines = [
        f"Wrote {arguments.output}: {model.summary}",
        *validation.report,
        *_matrix_lines(validation),
    ]
    return Reply(data, lines)


def _matrix_lines(validation: Validation) -> list[str]:
    if validation.accuracy is None:
        return []
    rows = [["true \\ labelled", *validation.labels]]
    rows += [
        [label, *map(str, counts)]
        for label, counts in zip(validation.labels, validation.confusion, strict=True)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]


def _predict(arguments: argparse.Namespace, setup: Setup) -> Reply:
    model, count = read_classifier(arguments.model), len(arguments.files)
    files, lines = [], []
    with showing_progress() as progress:
        for number, path in enumerate(arguments.files):
            capture = open_from(path, arguments)
            try:
                stretch = read_stretch(vibration_channels(capture, setup)[0], setup)
                part = share(progress, number / count, (number + 1) / count)
                _, finding, data = label_stretch(stretch, model, part)
            except InputError as error:
                raise InputError(f"{path}: {error}") from error
            simulated = capture.about.simulated
            words = {"reason": finding.sentence, "evidence": finding.evidence}
            files.append({"file": path, "simulated": simulated} | data | words)
            first, *rest = finding_lines(finding)
            lines += [f"{path}{' (simulated)' if simulated else ''}: {first}", *rest]
    return Reply({"labels": [each["label"] for each in files], "files": files}, lines)
