"""Feeds the waveform view from the session's capture, reading only what is on show."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent

from acquisition.capture import Channel
from acquisition.formats.export import write_wav
from acquisition.overview import DIRECT, Sketch, glance, sketch
from analysis.errors import InputError
from app.analyses.inputs import read_stretch, vibration_channels
from app.gui.files import ask_save
from app.gui.session import Session
from widgets.waveform import WaveformView


class Waveform(WaveformView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._channel: Channel | None = None
        self._whole_sketch: Sketch | None = None
        self._settled = QTimer(self, singleShot=True, interval=60)
        self._settled.timeout.connect(self._read_detail)
        self.range_changed.connect(self._follow_range)
        self.stretch_selected.connect(lambda a, b: session.change_setup(start_s=a, stop_s=b))
        self.export_wanted.connect(self._export)
        session.capture_changed.connect(self._refresh)
        session.setup_changed.connect(self._refresh)
        session.outcome_changed.connect(self._show_levels)
        session.outcome_changed.connect(self._resume)
        self.time_cursor.toggled.connect(lambda: QTimer.singleShot(0, self, self._show_levels))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _chosen(self) -> Channel | None:
        capture = self._session.capture
        if capture is None:
            return None
        try:
            channel = vibration_channels(capture, self._session.setup)[0]
        except InputError:
            channel = capture.channels[0]
        return channel if len(channel) and channel.info.rate_hz else None

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        session, channel = self._session, self._chosen()
        self.setEnabled(channel is not None)
        if channel is not self._channel:
            self._channel, self._whole_sketch = channel, None
            session.jobs.cancel("overview", "waveform")
            if channel is None or session.capture is None:
                self.plot.clear()
                self.overview.clear()
                self.plot.title.setText("Waveform")
            else:
                self.show_channel(channel, session.capture.about.markers)
        if channel is not None:
            self.show_stretch(session.setup.start_s, session.setup.stop_s)
        self._resume()
        self._show_levels()

    def _resume(self) -> None:
        """Read the overview if there is none, as for a new channel or after a cancel."""
        channel = self._channel
        wanted = self.isVisible() and self._whole_sketch is None
        if wanted and channel is not None and not self._session.jobs.busy("overview"):
            self._read_overview(channel, rough=len(channel) > 4 * DIRECT)

    def _read_overview(self, channel: Channel, rough: bool) -> None:
        def done(whole: Sketch) -> None:
            self._whole_sketch = whole
            self.show_overview(whole.values, whole.start_s, whole.step_s)
            self._follow_range()
            if rough:
                self._read_overview(channel, rough=False)

        work = (lambda _: glance(channel)) if rough else partial(sketch, channel, 0, len(channel))
        self._session.jobs.submit("overview", "Overview", work, done)

    def _follow_range(self) -> None:
        """Draw from the overview at once, and read the range itself when the view is at rest."""
        if self._channel is not None and self._whole_sketch is not None:
            self._session.jobs.cancel("waveform")
            self._draw(self._whole_sketch)
            if len(self._channel) > DIRECT:
                self._settled.start()

    def _read_detail(self) -> None:
        if (channel := self._channel) is None:
            return
        start, stop = channel.span(*self.visible_s())
        if stop - start <= max(DIRECT, len(channel) // 50):
            work = partial(sketch, channel, max(start - 1, 0), min(stop + 2, len(channel)))
            self._session.jobs.submit("waveform", "Waveform", work, self._draw)

    def _draw(self, detail: Sketch) -> None:
        self.show_detail(detail.values, detail.start_s, detail.step_s)

    def _show_levels(self) -> None:
        if not self.cursor_lines:
            outcome = self._session.outcomes.get("levels")
            metrics = outcome.metrics if outcome else ()
            texts = (f"{each.label} {each.value:.3g} {each.unit}".strip() for each in metrics)
            self.plot.readout.setText("   ·   ".join(texts) + "  ")

    def _export(self) -> None:
        session, channel, setup = self._session, self._channel, self._session.setup
        if channel is None:
            return
        path = ask_save(self, "Save the stretch as sound", f"{channel.name}.wav", "WAV (*.wav)")
        if path is None:
            return

        def work(progress: object) -> str:
            stretch = read_stretch(channel, setup)
            write_wav(path, stretch.samples, stretch.rate_hz)
            return " ".join([f"Saved {path}.", *stretch.notes])

        session.jobs.submit(f"export {path}", "Saving sound", work, session.notify, saves=True)
