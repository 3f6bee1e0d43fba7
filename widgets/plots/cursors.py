"""Harmonic, sideband and two-point cursors. Each draws on a plot and writes to its readout."""

from collections.abc import Callable
from typing import Any

from widgets.plots.plot import Plot

HARMONICS = 12
SIDEBANDS = 4


class Cursor:
    """Draggable lines, and thin lines that follow them. It starts within the visible range."""

    handle_shares: tuple[float, ...] = ()
    follower_texts: tuple[str, ...] = ()

    def __init__(
        self, plot: Plot, unit: str, value_at: Callable[[float], str] | None = None
    ) -> None:
        self._plot, self._unit, self._value_at = plot, unit, value_at
        left, right = plot.item.viewRange()[0]
        self.handles: list[Any] = [
            plot.line(left + share * (right - left), "text", dashed=False, movable=True)
            for share in self.handle_shares
        ]
        self.followers = [plot.line(0, "text", text=t, text_at=0.7) for t in self.follower_texts]
        for handle in self.handles:
            handle.setZValue(30)
            handle.sigPositionChanged.connect(lambda _: self.update())
        self.update()

    def positions(self) -> list[float]:
        return [handle.value() for handle in self.handles]

    def move_to(self, *positions: float) -> None:
        for handle, position in zip(self.handles, positions, strict=False):
            handle.setValue(position)

    def remove(self) -> None:
        for item in (*self.handles, *self.followers):
            self._plot.item.removeItem(item)
        self._plot.readout.clear()

    def update(self) -> None:
        places, text = self._describe(*self.positions())
        for follower, place in zip(self.followers, places, strict=True):
            follower.setValue(place)
        if self._value_at:
            text += f", {self._value_at(self.positions()[0])}"
        self._plot.readout.setText(text)

    def _describe(self, *at: float) -> tuple[list[float], str]:
        """Where the followers go, and the readout."""
        raise NotImplementedError


class HarmonicCursor(Cursor):
    """A fundamental and its multiples."""

    handle_shares = (0.1,)
    follower_texts = tuple(f"{n}×" for n in range(2, HARMONICS + 1))

    def _describe(self, *at: float) -> tuple[list[float], str]:
        return [n * at[0] for n in range(2, HARMONICS + 1)], f"1× = {at[0]:.5g} {self._unit}"


class SidebandCursor(Cursor):
    """A carrier and its first upper sideband, with the others on both sides."""

    _numbers = (*range(-SIDEBANDS, 0), *range(2, SIDEBANDS + 1))
    handle_shares = (0.4, 0.45)
    follower_texts = tuple(f"{n:+d}" for n in _numbers)
    _carrier: float | None = None

    def update(self) -> None:
        carrier, sideband = self.positions()
        moved, self._carrier = carrier - (self._carrier or carrier), carrier
        if moved:  # the sidebands travel with their carrier
            self.handles[1].setValue(sideband + moved)
        super().update()

    def _describe(self, *at: float) -> tuple[list[float], str]:
        carrier, spacing = at[0], at[1] - at[0]
        text = f"±{abs(spacing):.4g} about {carrier:.5g} {self._unit}"
        return [carrier + n * spacing for n in self._numbers], text


class TimeCursor(Cursor):
    """Two moments, the time between them and the rate at which that would repeat."""

    handle_shares = (0.4, 0.6)

    def _describe(self, *at: float) -> tuple[list[float], str]:
        first, second = sorted(at)
        apart = second - first
        between = f"{apart:.5g} s" if apart >= 1 else f"{1000 * apart:.5g} ms"
        rate = f" = {1 / apart:.5g} Hz" if apart else ""
        return [], f"{first:.4f} to {second:.4f} s, Δt {between}{rate}"
