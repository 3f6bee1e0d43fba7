"""Saves any plot as PNG or CSV."""

from pathlib import Path

from acquisition.formats.export import write_csv
from acquisition.writing import whole_file
from app.gui.files import ask_save
from app.gui.session import Session
from widgets.plots.exporting import Drawing
from widgets.plots.picture import png_of


def export_plot(drawing: Drawing, kind: str, session: Session) -> None:
    """`kind` is "png" or "csv". What is saved is what was drawn when the user asked."""
    simulated = session.capture is not None and session.capture.about.simulated
    name = drawing.title + (" (simulated)" if simulated else "")
    picture = png_of(drawing, note="Simulated data" if simulated else "") if kind == "png" else b""
    header, rows = drawing.table() if kind == "csv" else ([], iter(()))
    if not picture and not header:
        session.complain("This plot has no numbers to export yet.")
        return
    path = ask_save(drawing.body, "Export the plot", f"{name}.{kind}", f"{kind.upper()} (*.{kind})")
    if path is None:
        return

    def work(progress: object) -> Path:
        if picture:
            with whole_file(path) as draft:
                draft.write_bytes(picture)
        else:
            write_csv(path, header, rows)
        return path

    session.jobs.submit(f"export {path}", "Exporting", work, session.saved.emit, saves=True)
