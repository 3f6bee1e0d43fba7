"""The one way in for a capture file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from acquisition.capture import Capture, Channel
from acquisition.formats import limits
from acquisition.formats.answers import answered, in_degrees, with_rate_advice
from acquisition.formats.disk import DAMAGE, IN_MEMORY_BYTES
from acquisition.formats.labels import distinct, out_of_turn
from acquisition.formats.table import GZIP, HEAD_BYTES, recognise
from acquisition.formats.text.stamps import is_plausible, moment_in_name
from analysis.errors import InputError
from analysis.progress import Progress, share, silent


def open_capture(
    path: Path | str,
    *,
    rate_hz: float | None = None,
    unit: str | None = None,
    progress: Progress = silent,
) -> Capture:
    """The channels of a file in any known format, which is recognised by its content.

    `rate_hz` and `unit` win over what the file says, with a warning. A channel whose rate is
    unknown opens without one (see `questions`). Raises `InputError` for a file that cannot be used.
    """
    path = Path(path)
    head = _head(path)
    try:
        with np.errstate(all="ignore"):  # damaged numbers overflow on their way to being refused
            if head.startswith(GZIP):
                capture = _read_packed(path, progress)
            else:
                capture = _read(path.absolute(), progress, IN_MEMORY_BYTES)
            capture = _tidy(capture, path)
    except InputError as error:
        if f"'{path.name}'" in str(error):
            raise
        raise InputError(f"'{path.name}' cannot be used. {error}") from error
    except MemoryError as error:
        raise InputError(f"'{path.name}' does not fit in memory. {limits.SPLIT_IT}") from error
    except DAMAGE as error:
        raise InputError(
            f"'{path.name}' is damaged or cut short ({str(error)[:100]}). "
            "Copy it again, or export it from the program that wrote it."
        ) from error
    return answered(with_rate_advice(capture), rate_hz=rate_hz, unit=unit)


def _head(path: Path) -> bytes:
    try:
        if path.is_file():
            with path.open("rb") as file:
                return file.read(HEAD_BYTES)
        exists = path.exists()
    except OSError as error:
        raise InputError(
            f"'{path}' cannot be read: {error.strerror}. Close it in other programs, "
            "and check that you may read it."
        ) from error
    if exists:
        raise InputError(f"'{path}' is a folder or a device. Choose a file.")
    raise InputError(f"There is no file '{path}'. Check the name and the folder.")


def _read(path: Path, progress: Progress, load_bytes: int | None) -> Capture:
    """Samples stay on the disk only if there are more than `load_bytes`; with None, none do."""
    progress(0.0, "Opening")
    capture = recognise(_head(path), path.suffix).read(path, share(progress, 0.0, 0.95))
    limits.check_channels(len(capture.channels))
    samples = sum(map(len, capture.channels))
    if load_bytes is not None and max(path.stat().st_size, samples) > load_bytes:
        return capture
    limits.check_loaded(8 * samples)
    loaded = []
    for channel in capture.channels:
        progress(0.95, "Loading")
        loaded.append(replace(channel, samples=np.ascontiguousarray(channel.read())))
    return replace(capture, channels=tuple(loaded))


def _read_packed(path: Path, progress: Progress) -> Capture:
    """Unpack into a passing file, since several readers need one."""
    import gzip
    import tempfile

    size = path.stat().st_size
    with tempfile.TemporaryDirectory(prefix="pitchscope-", ignore_cleanup_errors=True) as folder:
        plain = Path(folder, path.name.removesuffix(".gz") or "capture")
        with path.open("rb") as raw, gzip.open(raw) as packed, plain.open("wb") as unpacked:
            while block := packed.read(1 << 20):
                progress(0.2 * raw.tell() / size, "Unpacking")
                unpacked.write(block)
                limits.check_loaded(unpacked.tell())
                limits.check_packing(unpacked.tell(), raw.tell())
        return _read(plain, share(progress, 0.2, 1.0), None)


def _tidy(capture: Capture, path: Path) -> Capture:
    if not any(map(len, capture.channels)):
        raise InputError("It holds no samples. Record or export it again.")
    names = distinct([channel.name for channel in capture.channels])
    channels = [
        in_degrees(Channel(replace(channel.info, name=name), channel.samples, channel.gaps))
        for name, channel in zip(names, capture.channels, strict=True)
    ]
    warnings = list(dict.fromkeys(capture.warnings))
    if (odd := out_of_turn(names)) and capture.channels[odd].info.ring_angle_deg is None:
        warnings.append(
            f"'{names[odd]}' follows '{names[odd - 1]}'. Channels and ring segments are counted "
            "in the file's order, not by the numbers in their names."
        )
    starts = filter(None, (capture.about.started_at, moment_in_name(path.name)))
    about = replace(capture.about, started_at=next(filter(is_plausible, starts), None))
    return Capture(tuple(channels), about, path.name, path, tuple(warnings))
