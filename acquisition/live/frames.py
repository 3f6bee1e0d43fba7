"""Turns a buffer into what the live display draws, so that the GUI thread does no maths."""

import math
from collections.abc import Collection, Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from acquisition.capture import Marker
from acquisition.live.buffer import LAG_S, Buffer
from acquisition.live.columns import Columns, Reducer, extremes, spectra, timed_values
from acquisition.live.ring import History
from analysis.arrays import Floats
from analysis.health import Condition, Health, channel_health
from analysis.waveform.outline import zigzag
from analysis.waveform.spectra import Spectrum, spectrum

_STFT_COLUMNS = 240
_STFT_SEGMENT = 128
_SPECTRUM_SEGMENT = 8192
_HEALTH_S = 0.5
_HEALTH_SAMPLES = 200  # a slow, coarse channel needs this many before it can be called flat


@dataclass(frozen=True)
class View:
    """The stretch on the scopes, their width in pixels, and the channel of the spectra."""

    stop_s: float
    span_s: float
    columns: int
    channel: str

    @property
    def start_s(self) -> float:
        return self.stop_s - self.span_s


@dataclass(frozen=True, eq=False)
class Sweep:
    """One stream as a line per channel: `time_s` (n,), `values` (channels, n), and its gaps."""

    time_s: Floats
    values: Floats
    gaps_s: tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """`shades` (frequencies, times) runs from 1 at `low_db` to 255 at `high_db`; 0 is no data."""

    shades: NDArray[np.uint8]
    start_s: float
    stop_s: float
    top_hz: float
    low_db: float
    high_db: float
    unit: str


@dataclass(frozen=True, eq=False)
class Frame:
    """One picture of the scopes. `sweeps` are in the order of the layout's streams."""

    view: View
    sweeps: tuple[Sweep, ...]
    spectrogram: Spectrogram | None
    markers: tuple[Marker, ...]


class FrameMaker:
    """Makes frames, reusing the columns of the last. Use it from one thread at a time."""

    def __init__(self) -> None:
        self._columns: dict[Hashable, Columns] = {}
        self._key: Hashable = None
        self._levels_db = (math.nan, math.nan)

    def frame(self, buffer: Buffer, view: View) -> Frame:
        if self._key != (key := (buffer.run, view.span_s, view.columns)):
            self._key, self._columns = key, {}
        markers = buffer.layout.about.markers
        return Frame(
            view,
            tuple(self._sweep(history, view) for history in buffer.histories),
            self._spectrogram(*buffer.find(view.channel), view),
            tuple(each for each in markers if view.start_s <= each.time_s <= view.stop_s),
        )

    def _reduced(
        self, key: Hashable, reduce: Reducer, width_s: float, reach_s: float = 0.0
    ) -> Columns:
        return self._columns.setdefault(key, Columns(reduce, width_s, reach_s))

    def _sweep(self, history: History, view: View) -> Sweep:
        rate_hz = history.stream.rate_hz
        if rate_hz and view.span_s * rate_hz <= 2 * view.columns:
            time_s, values = timed_values(history, view.start_s, view.stop_s)
        else:
            width_s = view.span_s / view.columns
            columns = self._reduced(history.stream.name, extremes, width_s)
            edges_s, (low, high) = columns.between(history, view.start_s, view.stop_s)
            numbers, values = zigzag(low, high, 1)
            time_s = edges_s[0] + (numbers + 0.5) * width_s
        gaps_s = ((history.time_s(start), history.time_s(stop)) for start, stop in history.gaps)
        return Sweep(time_s, values, tuple(gaps_s))

    def _spectrogram(self, history: History, row: int, view: View) -> Spectrogram | None:
        if not (rate_hz := history.stream.rate_hz):
            return None
        reduce = partial(spectra, row=row, segment=_STFT_SEGMENT)
        reach_s = _STFT_SEGMENT / rate_hz
        width_s = max(view.span_s / _STFT_COLUMNS, reach_s / 4)  # finer would show nothing more
        columns = self._reduced((history.stream.name, row), reduce, width_s, reach_s)
        edges_s, level_db = columns.between(history, view.start_s, view.stop_s)
        known = level_db[np.isfinite(level_db)]
        if not known.size:
            return None
        # The colours change in steps, and only for good reason, or the picture would flicker.
        top, floor = float(known.max()), float(np.median(known[::31]))
        wanted = min(max(floor - 8, top - 80), top - 20), top
        if not np.allclose(wanted, self._levels_db, rtol=0, atol=5):
            self._levels_db = 5 * round(wanted[0] / 5), 5 * round(wanted[1] / 5)
        low, high = self._levels_db
        shades = np.fmax(np.clip((level_db - low) * (254 / (high - low)) + 1, 1, 255), 0)
        image = shades[::-1].astype(np.uint8, order="C")
        unit = history.stream.channels[row].unit
        return Spectrogram(image, edges_s[0], edges_s[-1], rate_hz / 2, low, high, unit)


def latest_spectrum(buffer: Buffer, view: View) -> Spectrum | None:
    """The spectrum of the last unbroken samples in view, averaged over a few segments."""
    history, row = buffer.find(view.channel)
    if not (rate_hz := history.stream.rate_hz):
        return None
    segment = min(_SPECTRUM_SEGMENT, 2 ** max(round(math.log2(rate_hz / 2)), 6))
    stop = history.position(view.stop_s)
    signal = history.read(stop - 4 * segment, stop, slice(row, row + 1))[0]
    lost = np.flatnonzero(~np.isfinite(signal))
    signal = signal[lost[-1] + 1 :] if lost.size else signal
    return spectrum(signal, rate_hz=rate_hz, segment=segment) if signal.size >= segment else None


def latest_health(
    buffer: Buffer, flags: Collection[tuple[str, str]] = (), *, stalled: bool = False
) -> dict[str, Health]:
    """Each channel's levels and condition now.

    `flags` is what the device reported, and `stalled` says that the whole source has gone quiet.
    """
    found, now_s = {}, buffer.stop_s
    for history in buffer.histories:
        end_s, rate_hz = history.time_s(history.stop), history.stream.rate_hz
        period_s = end_s - history.time_s(history.stop - 1)
        length_s = max(_HEALTH_S, (_HEALTH_SAMPLES if rate_hz else 2) * period_s)
        values = timed_values(history, end_s - length_s, end_s)[1]
        silent = stalled or now_s - end_s > 2 * max(LAG_S, period_s)
        for info, signal in zip(history.stream.channels, values, strict=True):
            health = channel_health(
                signal,
                full_scale=info.full_scale,
                may_rest=info.kind.may_rest,
                reported=[word for name, word in flags if name == info.name],
            )
            if silent:
                found[info.name] = Health(Condition.NO_DATA)
            elif health.condition is not Condition.NO_DATA:  # it may only have just started
                found[info.name] = health
    return found
