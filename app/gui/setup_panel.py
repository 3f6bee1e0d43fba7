"""Joins the sidebar to the session."""

from typing import Any

from analysis.bearing import Bearing
from analysis.errors import InputError
from app.catalog import bearing_files, find_bearing, save_bearing
from app.gui.session import Session
from app.log import explain
from widgets.bearing_editor import BearingEditor
from widgets.parts import confirm
from widgets.sidebar import Sidebar


class SetupPanel(Sidebar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.editor: BearingEditor | None = None
        self.chosen.connect(self._choose)
        self.complained.connect(session.complain)
        self.edit.clicked.connect(self._edit)
        session.setup_changed.connect(self._show)
        session.capture_changed.connect(self._show_stretch)
        self._show()

    def _in_force(self) -> tuple[Bearing | None, float | None]:
        setup, capture = self._session.setup, self._session.capture
        if capture is None:
            return setup.bearing, setup.rpm
        return setup.bearing or capture.about.bearing, setup.rpm or capture.about.rpm

    def _show(self) -> None:
        session, setup = self._session, self._session.setup
        capture = session.opened or session.capture
        self.show_source(capture)
        self._show_stretch()
        self.show_channels(capture, setup.channel, setup.angle_channel)
        self.show_bearing(
            bearing_files(), setup.bearing, capture.about.bearing if capture else None
        )
        self.show_speed(setup.rpm, capture.about.rpm if capture else None, setup.pulses_per_rev)
        bearing, rpm = self._in_force()
        self.orders.show_orders(bearing.orders if bearing else None, rpm)

    def _show_stretch(self) -> None:
        self.show_stretch(*self._session.stretch_s())

    def _choose(self, name: str, value: Any) -> None:
        chosen = self._session.setup.bearing
        try:
            if name == "bearing" and value is not None:
                value = chosen if chosen and chosen.name == value else find_bearing(value)
            self._session.change_setup(**{name: value})
        except InputError as error:
            self._session.complain(str(error))
            self._show()

    def _edit(self) -> None:
        if self.editor is not None:
            self.editor.deleteLater()
        self.editor = BearingEditor(*self._in_force(), self)
        self.editor.saved.connect(self._save)
        self.editor.open()

    def _save(self, bearing: Bearing) -> None:
        assert self.editor is not None
        editor = self.editor
        try:
            saved = save_bearing(bearing, lambda question: confirm(editor, question, "Replace"))
        except (InputError, OSError) as error:
            editor.complain(explain(error))
            return
        if saved:
            editor.accept()
            self._session.change_setup(bearing=bearing)
