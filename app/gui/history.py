"""Joins the History workspace to the history file and the session."""

from collections.abc import Callable
from dataclasses import astuple
from datetime import datetime
from functools import partial

from PySide6.QtGui import QShowEvent

from analysis.errors import InputError
from analysis.progress import Progress
from analysis.trend import Trend
from app.gui.files import ask_folder, preferences
from app.gui.session import Session
from app.history.importing import import_captures
from app.history.relink import is_in_place, relink
from app.history.store import History, Place, Record
from app.history.trends import trends
from app.inspection import file_hash, open_as, taken_at
from widgets import theme
from widgets.history.keep_dialog import KeepDialog
from widgets.history.view import HistoryView
from widgets.parts import confirm

_Loaded = tuple[list[Place], Place | None, list[Record], list[list[str]], dict[str, Trend]]


def _cells(record: Record) -> list[str]:
    marks = " (simulated)" * record.simulated + " (missing)" * (not is_in_place(record))
    return [
        f"{record.taken_at.astimezone():%Y-%m-%d %H:%M}",
        theme.state_label(record.finding.state),
        record.path.name + marks,
        record.note,
        record.finding.sentence,
    ]


class HistoryWorkspace(HistoryView):
    """All reading and writing is done by jobs, since the file may be locked or on a slow disk."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._history = session, History()
        self._places: list[Place] = []
        last = preferences().value("place")
        self._place = Place(*last) if isinstance(last, list) and len(last) == 3 else None
        self._records: list[Record] = []  # newest first, as in the table
        self._changes = 0
        self.dialog: KeepDialog | None = None
        self.place.currentIndexChanged.connect(lambda i: self._load(self._places[i]))
        self.table.itemSelectionChanged.connect(self._load_overlay)
        self.table.activated.connect(self._reopen)
        self.reopen.clicked.connect(self._reopen)
        self.remove.clicked.connect(self._remove)
        self.find_moved.clicked.connect(self._find_moved)
        self.add_folder.clicked.connect(self._add_folder)
        self.limit_set.connect(self._set_limit)
        self.show_places([], -1)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._load(self._place)

    def keep(self) -> None:
        """Ask for the place, and keep the session's findings there."""
        capture, inspect = self._session.opened or self._session.capture, self._session.inspector()
        assert capture is not None

        def work(place: Place, when: datetime, note: str, progress: Progress) -> str:
            self._history.add(place, inspect(progress), taken_at=when, note=note)
            return f"Kept {capture.name} under {place}."

        undated = capture.path and not capture.about.started_at
        hint = "The capture carries no time, so this is the date of its file. Check it."
        self._ask_place(taken_at(capture), hint if undated else "", work)

    def _add_folder(self) -> None:
        if (folder := ask_folder(self, "A folder of captures of one bearing")) is None:
            return
        setup = self._session.setup.for_other_files()

        def work(place: Place, when: datetime, note: str, progress: Progress) -> str:
            kept, warnings = import_captures(
                self._history, place, [folder], setup, note=note, progress=progress
            )
            more = [f"(And {len(warnings) - 3} more warnings.)"] if len(warnings) > 3 else []
            count = f"{kept} capture{'s' * (kept != 1)}"
            return " ".join([f"Kept {count} under {place}.", *warnings[-3:], *more])

        self._ask_place(None, "Each is analysed with the settings on the left.", work)

    def _ask_place(
        self,
        when: datetime | None,
        hint: str,
        work: Callable[[Place, datetime, str, Progress], str],
    ) -> None:
        def ask(places: list[Place]) -> None:
            start = astuple(self._place) if self._place else None
            dialog = KeepDialog([astuple(place) for place in places], start, when, hint, self)

            def accepted() -> None:
                place = Place(*dialog.place())
                self._change(partial(work, place, dialog.taken_at(), dialog.note.text()), place)

            if self.dialog is not None:
                self.dialog.deleteLater()
            self.dialog = dialog
            dialog.accepted.connect(accepted)
            dialog.open()

        self._session.jobs.submit("places", "History", lambda _: self._history.places(), ask)

    def _change(self, work: Callable[[Progress], str | None], place: Place | None) -> None:
        def done(message: str | None) -> None:
            if message:
                self._session.notify(message)
            self._load(place)

        self._changes += 1  # a key of its own, so that one change never cancels another
        self._session.jobs.submit(f"history {self._changes}", "History", work, done, saves=True)

    def _load(self, wanted: Place | None) -> None:
        history = self._history

        def work(progress: Progress) -> _Loaded:
            if not (places := history.places()):
                return [], None, [], [], {}
            name = str(wanted).casefold()
            place = next((each for each in places if str(each).casefold() == name), places[0])
            records = history.records(place)[::-1]
            return (
                places,
                place,
                records,
                list(map(_cells, records)),
                trends(records, history.limits(place)),
            )

        self._place = wanted
        self._session.jobs.submit("history", "History", work, self._show)

    def _show(self, loaded: _Loaded) -> None:
        self._places, self._place, self._records, cells, found = loaded
        if self._place:
            preferences().setValue("place", list(astuple(self._place)))
        chosen = self._places.index(self._place) if self._place else -1
        self.show_places([str(place) for place in self._places], chosen)
        self.table.clearSelection()
        self.table.set_rows(cells)
        self.show_trends(found)
        self._load_overlay()

    def _selected(self) -> list[Record]:
        return [self._records[i] for i in self.table.selected_rows() if i < len(self._records)]

    def _load_overlay(self) -> None:
        """Two selected inspections; else the selected or the first one, against the latest."""
        chosen = self._selected()
        for control in (self.reopen, self.remove):
            control.setEnabled(bool(chosen))
        if len(chosen) < 2:
            others = [record for record in chosen if record is not self._records[0]]
            chosen = self._records[:1] + (others or self._records[1:][-1:])
        pair = [(f"{r.taken_at.astimezone():%Y-%m-%d %H:%M}", r.id) for r in chosen[:2][::-1]]

        def work(progress: Progress) -> object:
            return [(name, self._history.curves(number)) for name, number in pair]

        self._session.jobs.submit("overlay", "History", work, self.show_overlay)

    def _reopen(self) -> None:
        if not (chosen := self._selected()):
            return
        record, session = chosen[0], self._session

        def work(progress: Progress) -> object:
            if not is_in_place(record) or file_hash(record.path, progress) != record.sha256:
                raise InputError(
                    f"'{record.path}' is missing or has changed since it was kept. "
                    "Press Find moved to search a folder for it."
                )
            return open_as(record.path, record.setup, progress)

        opened = partial(session.request_open, setup=record.setup)
        session.jobs.submit("open", f"Opening {record.path.name}", work, opened)

    def _remove(self) -> None:
        chosen = self._selected()
        what = "this inspection" if len(chosen) == 1 else f"these {len(chosen)} inspections"
        if chosen and confirm(self, f"Forget {what}? The capture files stay.", "Forget"):
            self._change(lambda _: self._history.remove(*(r.id for r in chosen)), self._place)

    def _find_moved(self) -> None:
        if folder := ask_folder(self, "Search for missing captures below"):

            def work(progress: Progress) -> str:
                found, missing = relink(self._history, folder, progress)
                return f"Found {found} of {missing} missing captures."

            self._change(work, self._place)

    def _set_limit(self, key: str, value: float | None) -> None:
        if (place := self._place) is not None:
            unit = self._trends[key].unit
            self._change(lambda _: self._history.set_limit(place, key, unit, value), place)
