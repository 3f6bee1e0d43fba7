import base64
import hashlib
import html
import re
import shlex
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtGui import QImage

from acquisition.formats import open_capture
from acquisition.formats.tdms import save_capture
from app import __version__
from app.analyses.entry import Setup
from app.history.store import History, Place
from app.inspection import make_inspection
from tests.support import saved, simulated


@pytest.fixture
def capture(tmp_path, qapp):
    made = simulated(seconds=2)
    channel = replace(made.channels[0], info=replace(made.channels[0].info, name="<b>x</b>"))
    about = replace(made.about, notes="<script>alert(1)</script> {{ 7 * 7 }}")
    save_capture(tmp_path / "=1+1.tdms", replace(made, channels=(channel,), about=about))
    return tmp_path / "=1+1.tdms"


def test_html_is_self_contained_and_keeps_text_as_text(cli, capture, tmp_path):
    assert cli("report", capture, "-o", tmp_path / "r.html").code == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    parts = [
        "SIMULATED",
        "outer race",
        "<img",
        "Sensor health",
        hashlib.sha256(capture.read_bytes()).hexdigest(),
        __version__,
    ]
    places = [page.index(part) for part in parts[:-1]]
    assert places == sorted(places) and f"Pitchscope {parts[-1]}" in page
    assert "<b>x</b>" not in page and "<script" not in page
    assert "&lt;b&gt;x&lt;/b&gt;" in page and "{{ 7 * 7 }}" in page
    sources = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert len(sources) >= 4
    for source in sources:
        image = QImage.fromData(base64.b64decode(source.removeprefix("data:image/png;base64,")))
        grid = [(x, y) for x in range(200, 1500, 7) for y in range(100, 420, 7)]
        assert any(image.pixelColor(x, y).saturation() > 60 for x, y in grid)


def test_the_printed_command_repeats_the_findings(cli, capture, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = ("--start", 0.25, "--method", "raw", "--orders", "3.5848,5.4152,2.3567,0.3983")
    first = cli("report", capture, "-o", "r.html", *flags, "--json").json
    command = re.search("<td>pitchscope (.*?)</td>", (tmp_path / "r.html").read_text("utf-8"))[1]
    assert cli(*shlex.split(html.unescape(command)), "--json").json["findings"] == first["findings"]


def test_pdf_has_the_finding_on_its_first_page(cli, capture, tmp_path):
    assert cli("report", capture, "-o", tmp_path / "r.pdf").code == 0
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    if not shutil.which("pdftotext"):
        pytest.skip("reading the PDF back needs poppler's pdftotext")
    text = subprocess.check_output(["pdftotext", "-l", "1", tmp_path / "r.pdf", "-"], text=True)
    assert "outer race" in text and "<b>x</b>" in text and "=1+1" in text


def test_bad_destinations_are_named(cli, capture, tmp_path):
    assert "PDF or HTML" in cli("report", capture, "-o", capture).err
    assert "cannot be written" in cli("report", capture, "-o", tmp_path / "no" / "r.pdf").err


def test_trends_that_share_their_evidence_give_it_once(cli, tmp_path, qapp):
    for day, snr_db in enumerate((-40, -6, -3, 0, 3), 1):
        path = saved(tmp_path / f"{day}.tdms", seconds=1, seed=day, vibration__snr_db=snr_db)
        inspection = make_inspection(open_capture(path), Setup())
        History().add(Place("a", "b", "c"), inspection, taken_at=datetime(2025, 1, day))
    assert cli("report", path, "-o", tmp_path / "r.html").code == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert page.count("<b>Trend</b>") > 1
    assert page.count("First fault") == page.count('alt="Trend') == 1
