"""The denoisers side by side, on one channel."""

from acquisition.capture import Capture
from analysis.comparison import FIXED_PATCH, Comparison, compare
from analysis.progress import Progress
from app.analyses.entry import Analysis, Option, Outcome, Setup
from app.analyses.inputs import (
    chosen_bearing,
    chosen_motion,
    has_vibration,
    read_stretch,
    vibration_channels,
)

PATCH = Option(
    "patch",
    "TCN patch",
    "samples that the fixed-patch TCN reads to predict the next; BATCN searches for its own",
    "integer",
    FIXED_PATCH,
)
FOLLOW = Option(
    "follow_tones",
    "Follow changing tones",
    "refit each network's output layer along the record; without this, they are the paper's",
    "flag",
    True,
)
SEED = Option(
    "training_seed",
    "Training seed",
    "the same seed gives the same networks; try another to see how much rests on chance",
    "integer",
    0,
)


def _run(capture: Capture, setup: Setup, progress: Progress) -> Outcome:
    stretch = read_stretch(vibration_channels(capture, setup)[0], setup)
    orders = chosen_bearing(capture, setup).orders
    rpm, angle_deg = chosen_motion(capture, setup, stretch)
    result = compare(
        stretch.samples,
        rate_hz=stretch.rate_hz,
        orders=orders,
        rpm=rpm,
        angle_deg=angle_deg,
        patch=setup.value(PATCH),
        follow=setup.value(FOLLOW),
        seed=setup.value(SEED),
        progress=progress,
    )
    info = stretch.channel.info
    finding = result.finding.with_evidence(*stretch.notes)
    data = {"channel": info.name, **_described(result)}
    return Outcome(finding, data, result, (), stretch.start_s, info.name, info.unit)


def _described(result: Comparison) -> dict[str, object]:
    methods = {
        key: {
            "verdict": each.diagnosis.verdict,
            "prominence_db": result.prominence_db(key),
            "kurtosis": each.kurtosis,
            "band_hz": [each.spectrum.band.low_hz, each.spectrum.band.high_hz],
        }
        for key, each in result.contenders.items()
    }
    batcn = result.batcn
    return {
        "fault": result.fault,
        "methods": methods,
        "patch": batcn.patch,
        "losses": batcn.losses,
        "search": batcn.search,
    }


ENTRY = Analysis(
    key="compare",
    title="Denoisers",
    summary="compare raw, kurtogram, linear predictor, TCN and BATCN",
    workspace="Vibration",
    run=_run,
    applies=has_vibration,
    view="widgets.denoise.comparison_view:ComparisonView",
    options=(PATCH, FOLLOW, SEED),
    automatic=False,
)
