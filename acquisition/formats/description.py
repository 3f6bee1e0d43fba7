"""What our CSV, NPZ and MAT files say about themselves: the TDMS properties, as JSON."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace

from acquisition.capture import Capture, Channel, Samples
from acquisition.plain import to_json

MARK = "pitchscope"
"""The name of the variable, or the first word of the remark, that holds the description."""


def describe(capture: Capture) -> str:
    """All but the samples, as one line of ASCII."""
    from acquisition.formats import properties as stored

    channels = [
        stored.info_to_properties(channel.info, position, None)
        | {"samples": len(channel), "gaps": channel.gaps}
        for position, channel in enumerate(capture.channels)
    ]
    return to_json(stored.about_to_properties(capture.about) | {"channels": channels})


def described_capture(
    description: str, signals: Sequence[Samples], undescribed: Callable[[], Capture]
) -> Capture:
    """The inverse of `describe`. A file that was edited since is read by `undescribed` instead."""
    from acquisition.formats import properties as stored  # few files need it: start faster

    properties = json.loads(description)
    stored.check_version(properties, "capture")
    about, entries = stored.about_from_properties(properties), properties["channels"]
    if [len(samples) for samples in signals] != [entry["samples"] for entry in entries]:
        plain = undescribed()
        warning = "The file was edited or cut short since Pitchscope wrote it."
        return replace(plain, about=about, warnings=(warning, *plain.warnings))
    channels = [
        Channel(stored.info_from_properties(entry), samples, tuple(map(tuple, entry["gaps"])))
        for entry, samples in zip(entries, signals, strict=True)
    ]
    return Capture(tuple(channels), about)
