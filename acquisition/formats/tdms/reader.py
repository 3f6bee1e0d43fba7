"""Reads all that is whole in a TDMS file."""

import io
import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from nptdms import TdmsChannel, TdmsFile
from nptdms.log import log_manager

from acquisition.capture import Capture, Channel, Samples, listed
from acquisition.formats import properties as stored
from acquisition.formats.disk import DAMAGE, IN_MEMORY_BYTES
from acquisition.formats.limits import check_channels
from acquisition.formats.tdms.samples import DiskSamples, FileFront, plain_runs
from acquisition.formats.tdms.segments import TAG, Extent, before_zeros, find_extent
from analysis.errors import InputError
from analysis.progress import Progress, share, silent

_SUSPECT_ZERO_BYTES = 4096

log_manager.set_level(logging.ERROR)  # it prints what `warnings` says in plainer words


def read_tdms(path: Path, progress: Progress = silent) -> Capture:
    """All that is whole in a TDMS file, which is never changed. Long files are read on demand."""
    try:
        extent, warnings = _inspect(path, share(progress, 0.0, 0.1))
        capture = _read(path, extent, share(progress, 0.1, 1.0))
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"'{path}' cannot be read ({error.strerror}).") from error
    except (*DAMAGE, MemoryError) as error:
        raise InputError(
            f"'{path.name}' is damaged, or uses a part of TDMS that cannot be read here ({error}). "
            "Copy it again from its source, or export it from the program that wrote it."
        ) from error
    return replace(capture, name=path.name, path=path, warnings=(*warnings, *capture.warnings))


def _inspect(path: Path, progress: Progress) -> tuple[Extent, list[str]]:
    with path.open("rb", buffering=0) as file:
        tag = file.read(len(TAG))
        if tag == b"TDSh":
            raise InputError(f"'{path.name}' is only an index. Open the .tdms file beside it.")
        if not TAG.startswith(tag):
            raise InputError(f"'{path.name}' is not a TDMS file, or its start is destroyed.")
        extent = find_extent(file, path.stat().st_size, progress)
        if extent.whole < len(TAG):
            raise _empty(path, extent)
        zeros = 0 if extent.sealed else extent.whole - before_zeros(file, extent.whole)
    if zeros < _SUSPECT_ZERO_BYTES:
        return extent, []
    return extent, [
        f"The file ends in {zeros:,} zero bytes. Unless its last channel is meant to read zero, "
        "a power cut left them, and they are not samples."
    ]


def _read(path: Path, extent: Extent, progress: Progress) -> Capture:
    front = FileFront(path, extent.whole)
    with front.lent(share(progress, 0.0, 0.8)):
        tdms = TdmsFile.open(io.BufferedReader(front))
    # A time channel may stand beside each signal.
    check_channels(sum(len(c) > 0 for group in tdms.groups() for c in group.channels()) // 2)
    runs = plain_runs(tdms)

    def samples_of(channel: TdmsChannel) -> DiskSamples:
        return DiskSamples(front, channel, runs.get(channel.path))

    if stored.VERSION_KEY in tdms.properties:
        stored.check_version(tdms.properties, path.name)
        capture = _our_capture(tdms, samples_of, extent)
    else:
        capture = _foreign_capture(tdms, samples_of, extent)
    if not any(map(len, capture.channels)):
        raise _empty(path, extent)
    channels: list[Channel] = []
    for channel in capture.channels:
        progress(0.8 + 0.2 * len(channels) / len(capture.channels), f"Reading {channel.name}")
        # Unknown scales fail only once samples are read, so a long channel is tried here too.
        small = extent.whole <= IN_MEMORY_BYTES
        first = channel.samples[: None if small else 1]
        channels.append(replace(channel, samples=first) if small else channel)
    return replace(capture, channels=tuple(channels))


def _empty(path: Path, extent: Extent) -> InputError:
    cause = "it was cut off before any were complete" if extent.torn else "none were written to it"
    return InputError(f"'{path.name}' holds no samples: {cause}. Record or copy it again.")


def _our_capture(
    tdms: TdmsFile, samples_of: Callable[[TdmsChannel], Samples], extent: Extent
) -> Capture:
    every = (channel for group in tdms.groups() for channel in group.channels())
    ours = [channel for channel in every if stored.POSITION_KEY in channel.properties]
    channels = []
    for channel in sorted(ours, key=lambda each: each.properties[stored.POSITION_KEY]):
        length = len(channel)
        listed_gaps = stored.numbered(channel.properties, stored.GAP_PREFIX)
        gaps = tuple((start, min(stop, length)) for start, stop in listed_gaps if start < length)
        info = stored.info_from_properties(channel.properties)
        channels.append(Channel(info, samples_of(channel), gaps))
    warnings = []
    if not tdms.properties[stored.CLOSED_KEY]:
        warnings.append(
            "The recording was not closed: it is still running, the program or the power "
            f"stopped, or the copy is incomplete. {_kept_and_lost(channels, extent)}"
        )
    elif extent.torn:
        warnings.append(f"The {extent.size - extent.whole:,} bytes after its end were ignored.")
    if cause := tdms.properties.get(stored.STOPPED_KEY):
        warnings.append(f"A fault ended the recording: {cause}")
    if not extent.sealed:
        warnings.append("The capture was rewritten by another program; its checksums are void.")
    warnings += _gap_warnings(channels)
    about = stored.about_from_properties(tdms.properties)
    return Capture(tuple(channels), about, warnings=tuple(warnings))


def _gap_warnings(channels: list[Channel]) -> list[str]:
    names = defaultdict(list)
    for channel in (channel for channel in channels if channel.gaps):
        lost, rate_hz = sum(stop - start for start, stop in channel.gaps), channel.info.rate_hz
        amount = f"{lost / rate_hz:.3g} s" if rate_hz else f"about {lost} samples"
        count = len(channel.gaps)
        names[f"{amount} lost in {count} gap{'s' * (count > 1)}"].append(channel.name)
    return [f"{loss} while recording: {listed(each, 4)}." for loss, each in names.items()]


def _foreign_capture(
    tdms: TdmsFile, samples_of: Callable[[TdmsChannel], Samples], extent: Extent
) -> Capture:
    from acquisition.formats.tdms.foreign import foreign_channels  # spares our own files its load

    grouped, about, warnings = foreign_channels(tdms, samples_of, torn=extent.torn)
    channels = [channel for _, channel in grouped]
    if extent.torn:
        lengths = defaultdict(list)
        for group, channel in grouped:
            lengths[group, channel.info.rate_hz].append(len(channel))
        for group, channel in grouped:
            # A cut leaves a group's channels unequal. Even them out, unless that costs most of it.
            shortest = min(lengths[group, channel.info.rate_hz])
            if isinstance(channel.samples, DiskSamples) and 2 * shortest >= len(channel):
                channel.samples.length = shortest
        warnings.insert(0, f"The file is cut short or damaged. {_kept_and_lost(channels, extent)}")
        if absent := [c.name for group in tdms.groups() for c in group.channels() if not len(c)]:
            warnings.insert(1, f"No samples are left of: {listed(absent)}.")
    return Capture(tuple(channels), about, warnings=tuple(warnings))


def _kept_and_lost(channels: list[Channel], extent: Extent) -> str:
    seconds = max((len(c) / c.rate_hz for c in channels if c.info.rate_hz), default=None)
    kept = f"{seconds:.2f} s" if seconds else f"{max(map(len, channels), default=0):,} samples"
    unread = extent.size - extent.whole
    tail = f", with {unread:,} incomplete or damaged bytes" if unread else ""
    return f"The first {kept} are whole and were kept; whatever followed is lost{tail}."
