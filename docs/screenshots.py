"""Draws every picture in the manual anew, from simulated data: `python docs/screenshots.py`."""

import os
import tempfile
import time
from datetime import datetime
from pathlib import Path

from acquisition.formats.export import save_as
from acquisition.simulation.rig import simulate
from app.analyses.entry import Setup
from app.catalog import find_scenario
from app.gui.launch import main_window, run_until
from app.gui.window import MainWindow
from app.history.importing import import_captures
from app.history.store import History, Place
from app.qt_start import start_qt

IMAGES = Path(__file__).parent / "images"


def save(window: MainWindow, name: str, after_s: float = 0.3) -> None:
    ready = time.monotonic() + after_s
    run_until(lambda: time.monotonic() > ready and not window.session.jobs.busy())
    window.grab().save(str(IMAGES / f"{name}.png"))


def keep_a_growing_spall(folder: Path) -> None:
    history, place = History(), Place("Simulated site", "T07", "Blade A pitch")
    for month, size_mm in ((1, 6.1), (3, 6.6), (5, 7.5), (8, 8.2), (10, 9.0)):
        path = folder / f"T07-A-{month:02}.tdms"
        changes = {"vibration.spall_mm": size_mm, "seed": month}
        save_as(path, simulate(find_scenario("spall", changes)))
        import_captures(history, place, [path], Setup(), taken_at=datetime(2026, month, 12, 10))
    history.set_limit(place, "spall_mm", "mm", 12)


def main(folder: Path) -> None:
    os.environ["PITCHSCOPE_HOME"] = str(folder)
    IMAGES.mkdir(exist_ok=True)
    keep_a_growing_spall(folder)
    application, _ = start_qt(on_screen=False)
    with main_window(application, on_screen=False) as window:
        window.open(simulate(find_scenario("demo")))
        for key in ("diagnose", "spall", "strain"):
            window.show_page(key)
            save(window, key)
        window.show_workspace("History")
        save(window, "history")
        window.open(simulate(find_scenario("encoder")))
        save(window, "ias")
        window.set_theme("dark")
        window.start_scenario("demo")
        run_until(lambda: window.session.has_samples and "strain" in window.session.outcomes)
        save(window, "live", after_s=2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        main(Path(scratch))
