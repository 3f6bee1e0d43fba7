"""The menu bar and the window's keyboard shortcuts."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMenu, QMessageBox

from app import __version__
from app.gui.workspaces import QUESTIONS
from app.log import log_path
from widgets import theme

if TYPE_CHECKING:
    from app.gui.window import MainWindow

_ABOUT = (
    f"Pitchscope {__version__}\n\nA diagnostic workstation for wind-turbine bearings.\n\n"
    "Its accuracy on slow pitch bearings, gauge rings and encoders is known from simulation only, "
    "and its NI-DAQmx code has not yet met hardware."
)


def add_scenarios(menu: QMenu, window: "MainWindow") -> None:
    for name, title in window.scenarios.items():
        menu.addAction(title.replace("&", "&&"), partial(window.start_scenario, name))


def add_menus(window: "MainWindow") -> None:
    bar, session = window.menuBar(), window.session
    file = bar.addMenu("&File")
    file.addAction("&Open a capture…", "Ctrl+O", window.ask_and_open)
    file.addAction("Analyse a &folder…", "Ctrl+B", window.show_batch)
    file.addSeparator()
    window.needing_samples += [
        file.addAction("&Keep in the history…", "Ctrl+S", window.keep),
        file.addAction("Write a &report…", "Ctrl+P", window.report),
    ]
    file.addSeparator()
    file.addAction("&Quit", "Ctrl+Q", window.close)

    source = bar.addMenu("&Source")
    source.addAction("Set up a &rig…", "Ctrl+D", window.choose_rig)
    add_scenarios(source.addMenu("&Simulated rig"), window)
    source.addAction("Re&play the open capture", "Ctrl+L", window.replay)
    source.addSeparator()
    window.needing_samples.append(source.addAction("&Analyse again", "F5", session.run_due))
    source.addAction("&Cancel running jobs", "Esc", window.cancel_jobs)

    view = bar.addMenu("&View")
    view.addAction("Start", "Ctrl+0", partial(window.show_workspace, "Start"))
    for number, name in enumerate(QUESTIONS, 1):
        view.addAction(name, f"Ctrl+{number}", partial(window.show_workspace, name))
    view.addSeparator()
    view.addAction(
        "Switch between light and &dark",
        "Ctrl+T",
        lambda: window.set_theme("dark" if theme.current() == "light" else "light"),
    )

    help_menu = bar.addMenu("&Help")
    help_menu.addAction(
        "Open the folder with the &log and your data",
        lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(log_path().parent)),
    )
    help_menu.addAction("&About", "F1", lambda: QMessageBox.about(window, "Pitchscope", _ABOUT))
