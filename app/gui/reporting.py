"""Writes a report on what the window shows, edits included."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.gui.files import ask_save
from app.gui.session import Session
from app.reports.content import Content, gather
from app.reports.document import write_document
from app.reports.pictures import draw_pictures


def write_report(session: Session, parent: QWidget) -> None:
    assert session.capture is not None
    inspect = session.inspector()  # taken now: a live capture moves on while the dialog is open
    name = f"{Path((session.opened or session.capture).name).stem} report.pdf"
    path = ask_save(parent, "Write a report", name, "PDF (*.pdf);;HTML (*.html)")
    if path is None:
        return
    submit = partial(session.jobs.submit, f"report {path}", "Report", saves=True)

    def draw(content: Content) -> None:
        undrawn, pictures = draw_pictures(content), []

        def draw_next(_: object = None) -> None:
            # An empty job between two plots lets the window repaint, and the user cancel.
            if picture := next(undrawn, None):
                pictures.append(picture)
                submit(lambda progress: None, draw_next)
            else:
                submit(
                    lambda progress: write_document(path, content, pictures),
                    lambda _: session.saved.emit(path),
                )

        draw_next()

    submit(lambda progress: gather(inspect(progress), progress), draw)
