"""Joins the transport controls to a replay."""

from acquisition.live import ReplaySource
from acquisition.live.monitor import Monitor
from app.gui.live.display import Display
from app.gui.live.watch import Watch
from widgets.live.transport import Transport


class Playback(Transport):
    """Shown only while `source` is a replay."""

    def __init__(self, display: Display, watch: Watch) -> None:
        super().__init__()
        self._display, self._watch = display, watch
        self.source: ReplaySource | None = None
        self.toggled.connect(self._toggle)
        self.sought.connect(self._seek)
        self.speed_chosen.connect(lambda speed: self.source and self.source.set_speed(speed))

    def attach(self, monitor: Monitor | None) -> None:
        source = monitor.source if monitor else None
        self.source = source if isinstance(source, ReplaySource) else None
        self.setVisible(self.source is not None)

    def tick(self) -> None:
        if source := self.source:
            done_s = source.position_s - source.start_s
            self.show_state(done_s, source.length_s, source.speed, playing=source.playing)

    def _toggle(self) -> None:
        if self.source and self.source.playing:
            self.source.pause()
        elif self.source:
            self.source.play()
            self._display.set_frozen(False)
        self.tick()

    def _seek(self, share: float) -> None:
        if source := self.source:
            # With what led up to it, the scopes are full and there is a buffer to analyse at once.
            lead_in_s = max(self._watch.seconds, self._display.span_s)
            source.seek(source.start_s + share * source.length_s, lead_in_s=lead_in_s)
            self._display.set_frozen(False)
