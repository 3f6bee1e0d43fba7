"""ITD against PySDKit, and the classifier on the UESTC recordings."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy.signal import lfilter, resample_poly

from acquisition.formats import open_capture
from analysis.itd import Recording, classify, decompose, train, validate
from tests.benchmarks.harness import Row, best_seconds, faster_row, scaling_row, skipped
from tests.support import DATA, truth_rows


@cache
def recordings(uestc):
    """The UESTC recordings, or those of all the other machines."""
    return [
        Recording(
            row["truth"],
            row["file"],
            open_capture(DATA / row["file"]).channel(row["channel"]).read(),
            float(row["rate_hz"]),
        )
        for row in truth_rows()
        if row["file"].startswith("uestc") == uestc
    ]


def named(part):
    return [each for each in recordings(True) if part in each.name]


def labelled(model, tested):
    return [classify(each.signal, rate_hz=each.rate_hz, model=model) for each in tested]


def held_out_row(what, splits, features, target=False):
    pairs = []
    for trained, tested in splits:
        model = train(named(trained), features=features)
        pairs += zip(named(tested), labelled(model, named(tested)), strict=True)
    files = sum(found.label == each.label for each, found in pairs)
    unlike = sum(found.unlike is not None for _, found in pairs)
    windows = np.mean([x == each.label for each, found in pairs for x in found.window_labels])
    return Row(
        f"UESTC, {what}, {features} features",
        f"{files} of {len(pairs)} files, {windows:.1%} of windows, {unlike} unlike",
        target="all files, ≥ 95 %" if target else "",
        met=bool(files == len(pairs) and windows >= 0.95) if target else None,
    )


def unchanged_row(what, model, changes):
    tested = [change(each) for each in named("_5.") for change in changes]
    same = sum(a.label == b.label for a, b in zip(tested, labelled(model, tested), strict=True))
    return Row(
        f"UESTC, {what}", f"{same} of {len(tested)} right", "", "", "all", same == len(tested)
    )


def unlike_row(what, model, tested):
    found = labelled(model, tested)
    unlike = sum(each.unlike is not None for each in found)
    return Row(f"Unlike anything trained: {what}", f"{unlike} of {len(found)}")


def sum_row():
    noise = np.random.default_rng(0).standard_normal(100_000)
    signals = [noise, np.round(2 * noise), np.round(0.3 * noise), np.round(np.cumsum(noise) / 5)]
    signals += [each.signal for each in named("_5.")]
    error = max(np.abs(decompose(x, levels=8).sum(0) - x).max() / np.abs(x).max() for x in signals)
    what = "ITD parts sum to the input, quantised data included"
    return Row(what, f"{error:.1e} of the peak", target="< 1e-12", met=bool(error < 1e-12))


def accuracy():
    yield sum_row()
    if not truth_rows():
        yield skipped("ITD classifier on UESTC", "no recordings")
        return
    for features in ("extended", "paper"):
        splits = (("_4.", "_5."), ("_5.", "_4."))
        yield held_out_row("one file per condition and speed", splits, features, target=True)
        splits = (("_800_", "_1400_"), ("_1400_", "_800_"))
        yield held_out_row("trained at the other speed only", splits, features)
    yield Row("UESTC, all 16 files validated by file", validate(train(named(""))).summary)

    model = train(named("_4."))
    gains = [lambda x, g=g: replace(x, signal=g * x.signal) for g in (1e-6, 9.81, -1e3)]
    yield unchanged_row("rescaled by 1e-6, 9.81 and -1000", model, gains)
    rates = [
        lambda x, up=up: replace(x, signal=resample_poly(x.signal, up, 25), rate_hz=800 * up)
        for up in (32, 64)
    ]
    yield unchanged_row("resampled to 25.6 and 51.2 kHz", model, rates)

    white = np.random.default_rng(1).standard_normal(100_000)
    poles = (-0.5, 0, 0.3, 0.5, 0.7, 0.9, 0.99)
    noises = [Recording("", "", lfilter([1], [1, -pole], white), 20_000) for pole in poles]
    yield unlike_row("white and coloured noise", model, noises)
    others = [replace(each, rate_hz=max(each.rate_hz, 20_000)) for each in recordings(False)]
    yield unlike_row("other machines (12 kHz files declared as 20 kHz)", model, others)
    unlike = 0
    for label in model.labels:
        rest = tuple(each for each in model.examples if each.label != label)
        tested = [each for each in named("_5.") if each.label == label]
        unlike += sum(x.unlike is not None for x in labelled(replace(model, examples=rest), tested))
    yield Row("Unlike anything trained: a UESTC condition left out of training", f"{unlike} of 8")


def speed():
    signal = np.random.default_rng(0).standard_normal(2_000_000)
    small = signal[:200_000]
    yield scaling_row("ITD", partial(decompose, small), partial(decompose, signal))
    examples = [Recording(name, name, x, 1e4) for name, x in (("a", small), ("b", small.cumsum()))]
    label = partial(classify, rate_hz=1e4, model=train(examples))
    yield scaling_row(
        "ITD classifier", partial(label, signal[:100_000]), partial(label, signal[:1_000_000])
    )
    try:
        from pysdkit import ITD
    except ImportError:
        yield skipped("ITD, one level", "PySDKit is not installed")
        return
    for size in (8192, 200_000):
        ours = partial(decompose, signal[:size], levels=1)
        peer = partial(ITD.itd_baseline_extract, signal[:size])
        # The two treat the record's ends differently.
        np.testing.assert_allclose(ours()[1, 50:-50], peer()[0][50:-50], atol=1e-12)
        what = f"ITD, one level of {size:,} samples"
        yield faster_row(what, best_seconds(ours, 9), best_seconds(peer), "PySDKit", 15)
