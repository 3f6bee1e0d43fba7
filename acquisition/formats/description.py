"""What our CSV, NPZ and MAT files say about themselves: the TDMS properties, as JSON."""

import json
from collections.abc import Sequence

from acquisition.capture import Capture, Channel, Samples
from acquisition.formats import tdms_properties as stored
from analysis.errors import InputError

MARK = "pitchscope"
"""The name of the variable, or the first word of the remark, that holds the description."""


def describe(capture: Capture) -> str:
    """All but the samples, as one line of ASCII."""
    channels = [
        stored.info_to_properties(channel.info, position, None)
        | {"samples": len(channel), "gaps": channel.gaps}
        for position, channel in enumerate(capture.channels)
    ]
    return stored.to_json(stored.about_to_properties(capture.about) | {"channels": channels})


def described_capture(description: str, columns: Sequence[Samples]) -> Capture:
    """The inverse of `describe`. Time columns may come before the channels' own."""
    try:
        properties = json.loads(description)
    except ValueError:
        raise _changed() from None
    stored.check_version(properties, "this capture")
    entries = properties["channels"]
    signals = columns[-len(entries) :]
    if [len(samples) for samples in signals] != [entry["samples"] for entry in entries]:
        raise _changed()
    channels = [
        Channel(stored.info_from_properties(entry), samples, tuple(map(tuple, entry["gaps"])))
        for entry, samples in zip(entries, signals, strict=True)
    ]
    return Capture(tuple(channels), stored.about_from_properties(properties))


def _changed() -> InputError:
    return InputError(
        "It was cut short or edited since Pitchscope wrote it, and no longer fits its description. "
        f"Copy it again, or remove its '{MARK}' line or variable to read it as a plain table."
    )
