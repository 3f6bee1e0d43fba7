"""ITD rotations of one channel and, given a trained classifier, its label."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from acquisition.capture import Capture
from acquisition.classifier_file import read_classifier
from analysis.checks import unusable_because
from analysis.errors import InputError
from analysis.finding import Finding, State
from analysis.itd import Model, Prediction, classify
from analysis.itd.rotations import in_hertz, rotations_of
from analysis.progress import Progress, share
from app.analyses.entry import Analysis, Metric, Option, Outcome, Setup
from app.analyses.inputs import Stretch, has_vibration, read_stretch, vibration_channels

CLASSIFIER = Option(
    "classifier",
    "Classifier",
    "a model that was trained on labelled captures of this machine; it labels the capture",
    "file",
)

_MOST_DRAWN = 1 << 20  # the decomposition takes five times the memory of its samples


def label_stretch(
    stretch: Stretch, model: Model, progress: Progress
) -> tuple[Prediction, Finding, dict[str, Any]]:
    """What `model` makes of `stretch`: in full, in words and as JSON."""
    prediction = classify(stretch.samples, rate_hz=stretch.rate_hz, model=model, progress=progress)
    notes = list(stretch.notes)
    if abs(stretch.rate_hz / model.rate_hz - 1) > 1e-3:
        notes.append(f"Resampled from {stretch.rate_hz:g} Hz to the model's {model.rate_hz:g} Hz.")
    if model.simulated:
        notes.append("The classifier was trained with simulated data.")
    finding = prediction.finding.with_evidence(*notes)
    data = {
        "label": prediction.label,
        "nearest_label": prediction.nearest_label,
        "unlike": prediction.unlike is not None,
        "agreement": prediction.agreement,
        "distance_db": prediction.distance_db,
        "likeness": prediction.likeness,
        "window_labels": prediction.window_labels,
        "nearest": prediction.neighbours,
    }
    return prediction, finding, data


def _run(capture: Capture, setup: Setup, progress: Progress) -> Outcome:
    stretch = read_stretch(vibration_channels(capture, setup)[0], setup)
    signal, info = stretch.samples[:_MOST_DRAWN], stretch.channel.info
    if problem := unusable_because(signal):
        raise InputError(f"Cannot decompose '{info.name}', because {problem}.")
    progress(0.0, "Decomposing")
    result = rotations_of(signal, rate_hz=stretch.rate_hz)
    centres = ", ".join(map(in_hertz, result.centres_hz))
    finding = Finding(State.NOTE, f"The rotations centre on {centres} Hz.", stretch.notes)
    data = {"channel": info.name, "centres_hz": result.centres_hz, "power_shares": result.shares}
    if path := setup.value(CLASSIFIER):
        model = read_classifier(Path(path))
        prediction, finding, more = label_stretch(stretch, model, share(progress, 0.4, 1))
        result = replace(result, model=model, prediction=prediction)
        data |= more
    if signal.size < stretch.samples.size:
        finding = finding.with_evidence(
            f"The rotations are those of the first {signal.size / stretch.rate_hz:.3g} s."
        )
    metrics = tuple(
        Metric(f"itd_centre_{number}", f"Frequency centre of c{number}", "Hz", centre_hz)
        for number, centre_hz in enumerate(result.centres_hz.tolist(), 1)
    )
    return Outcome(finding, data, result, metrics, stretch.start_s, info.name, info.unit)


ENTRY = Analysis(
    key="itd",
    title="ITD",
    summary="split the signal into rotations, and label it with a trained classifier",
    workspace="Vibration",
    run=_run,
    applies=has_vibration,
    view="widgets.itd.rotations_view:RotationsView",
    page="app.gui.pages.itd:ItdPage",
    options=(CLASSIFIER,),
    automatic=False,
)
