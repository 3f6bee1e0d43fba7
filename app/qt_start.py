"""Starts Qt, or says what keeps it from starting. Left alone, Qt would abort the process."""

import ctypes
import gc
import os
import sys
from typing import TYPE_CHECKING

from analysis.errors import InputError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

# What Qt's wheels expect of a Linux system: library, and its Debian or Ubuntu package.
_CORE = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_X11 = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def _advice(libraries: dict[str, str]) -> str:
    """What to install, if any of `libraries` will not load."""
    missing = []
    for library, package in libraries.items() if sys.platform == "linux" else ():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    if not missing:
        return ""
    return f"Qt needs system libraries. On Debian or Ubuntu: sudo apt install {' '.join(missing)}"


def start_qt(*, on_screen: bool) -> tuple["QApplication", str]:
    """The application, and why it has no screen ("" if it has one, or none was asked for)."""
    try:
        from PySide6.QtCore import qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise InputError(f"Qt does not load ({error}). {_advice(_CORE | _X11)}".strip()) from error
    if isinstance(running := QApplication.instance(), QApplication):
        application, why = running, ""
    else:
        platform, why = _platform(on_screen)
        application = QApplication(["pitchscope", *(["-platform", platform] if platform else [])])
        application.setApplicationName("Pitchscope")
        qInstallMessageHandler(_qt_message)
    if on_screen and not why and application.platformName() in ("offscreen", "minimal"):
        why = "Qt reaches no display. Check DISPLAY and QT_QPA_PLATFORM."
    return application, why


def _qt_message(kind: object, context: object, message: str) -> None:
    if not message.startswith("This plugin does not support"):  # said of no screen, and harmless
        print(message, file=sys.stderr)


def _platform(on_screen: bool) -> tuple[str, str]:
    if sys.platform != "linux":
        return "", ""
    if not on_screen:
        return "offscreen", ""
    wayland = ["wayland"] if os.environ.get("WAYLAND_DISPLAY") else []
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        advice = _advice(_X11) if chosen == "xcb" else ""
        return "offscreen" if advice else f"{chosen};offscreen", advice
    if not wayland and not os.environ.get("DISPLAY"):
        return "offscreen", "There is no display."
    if not wayland and (advice := _advice(_X11)):
        return "offscreen", advice
    return ";".join([*wayland, "xcb", "offscreen"]), ""


def collect_garbage_on_this_thread(application: "QApplication") -> None:
    """Python collects cycles on whichever thread is running, and Qt objects must die on theirs."""
    from PySide6.QtCore import QTimer

    if not gc.isenabled():
        return
    gc.disable()
    gc.freeze()  # the libraries' own objects would make each full pass take tens of milliseconds
    timer = QTimer(application, interval=500)

    def collect() -> None:
        _, young_passes, older_passes = gc.get_count()
        gc.collect(2 if older_passes >= 6 else 1 if young_passes >= 3 else 0)

    timer.timeout.connect(collect)
    timer.start()
