"""Fills the template, and writes it as self-contained HTML or as PDF."""

import base64
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PySide6.QtCore import QBuffer, QEventLoop, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from acquisition.writing import whole_file
from analysis.finding import Finding
from app.analyses.running import SIMULATED
from app.analyses.table import ANALYSES
from app.inspection import Inspection
from app.paths import RESOURCES
from app.reports.content import Content, Picture
from widgets import theme
from widgets.parts import stretch_text

_DPI = 96
_FOOTER = 24


def write_document(path: Path, content: Content, pictures: Iterable[Picture]) -> None:
    """A PDF if `path` ends in .pdf, and HTML otherwise."""
    paper = path.suffix.lower() == ".pdf"
    page = _html(content, pictures, paper)
    capture = content.inspection.capture
    footer = f"{capture.name}{' (simulated data)' if capture.about.simulated else ''}"
    with whole_file(path) as draft:
        draft.write_bytes(_pdf(page, footer) if paper else page.encode("utf-8", "replace"))


def _html(content: Content, pictures: Iterable[Picture], paper: bool) -> str:
    inspection, about = content.inspection, content.inspection.capture.about
    templates = Environment(
        loader=FileSystemLoader(RESOURCES / "templates"), autoescape=True, undefined=StrictUndefined
    )
    findings = [(ANALYSES[key].title, each.finding) for key, each in inspection.outcomes.items()]
    markers = [f"At {marker.time_s:.2f} s: {marker.text}" for marker in about.markers]
    kept = content.kept
    dated = "taken" if kept or about.started_at else "file dated"
    taken_at = kept.taken_at.astimezone() if kept else inspection.taken_at
    return templates.get_template("report.html").render(
        vars(content),
        paper=paper,
        name=inspection.capture.name,
        taken=f"{dated} {taken_at:%Y-%m-%d %H:%M}",
        growth=_said_once(each.finding for each in content.trends),
        basis=_basis(inspection),
        simulated=about.simulated,
        simulated_line=SIMULATED,
        finding=inspection.finding,
        findings=sorted(findings, key=lambda each: each[1].state.rank),
        notes=about.notes.splitlines() + markers,
        states={
            state: {"word": word.upper(), "colour": theme.paper_colour(role)}
            for state, (_, word, role) in theme.STATES.items()
        },
        pictures=[
            (title, f"data:image/png;base64,{base64.b64encode(png).decode()}")
            for title, png in pictures
        ],
    )


def _said_once(findings: Iterable[Finding]) -> Iterator[Finding]:
    """Each finding, without the evidence that an earlier one gave."""
    said: set[str] = set()
    for finding in findings:
        yield replace(finding, evidence=tuple(x for x in finding.evidence if x not in said))
        said.update(finding.evidence)


def _basis(inspection: Inspection) -> str:
    """What the findings speak for."""
    setup, about = inspection.setup, inspection.capture.about
    bearing, rpm = setup.bearing or about.bearing, setup.rpm or about.rpm
    part = stretch_text(setup.start_s, setup.stop_s)
    facts = [
        f"Bearing {bearing.name}" if bearing else "No bearing given",
        f"{rpm:g} rpm nominal" if rpm else "",
        f"only {part} of the capture" if part else "",
    ]
    return " · ".join(filter(None, facts))


def _pdf(page: str, footer: str) -> bytes:
    QEventLoop()  # gives a job's thread the dispatcher that a text layout's timers need
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(_DPI)
    writer.setTitle(f"Pitchscope report: {footer}")
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(16, 16, 16, 12), QPageLayout.Unit.Millimeter)
    width, height = writer.width(), writer.height() - _FOOTER
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(page)
    document.setPageSize(QSizeF(width, height))
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for number in range(document.pageCount()):
            if number:
                writer.newPage()
            painter.save()
            painter.translate(0, -number * height)
            document.drawContents(painter, QRectF(0, number * height, width, height))
            painter.restore()
            painter.setPen(theme.paper_colour("muted"))
            painter.drawText(
                QRectF(0, height, width, _FOOTER),
                Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom,
                f"{footer} · page {number + 1} of {document.pageCount()}",
            )
    return bytes(buffer.data().data())
