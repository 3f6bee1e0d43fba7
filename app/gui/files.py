"""File dialogs, which all start in the folder last used."""

from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog, QWidget

from app.paths import user_folder


def preferences() -> QSettings:
    """The layout, theme and recent files."""
    return QSettings(str(user_folder() / "window.ini"), QSettings.Format.IniFormat)


def _last_folder() -> Path:
    return Path(str(preferences().value("folder", str(Path.cwd()))))


def _remember(chosen: str) -> Path | None:
    if not chosen:
        return None
    preferences().setValue("folder", str(Path(chosen).parent))
    return Path(chosen)


def ask_open(parent: QWidget, title: str, kinds: str = "All files (*)") -> Path | None:
    return _remember(QFileDialog.getOpenFileName(parent, title, str(_last_folder()), kinds)[0])


def ask_folder(parent: QWidget, title: str) -> Path | None:
    return _remember(QFileDialog.getExistingDirectory(parent, title, str(_last_folder())))


def ask_save(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """`kinds` is like "PDF (*.pdf);;HTML (*.html)". A name typed bare gets its kind's suffix."""
    safe = "".join("_" if letter in '<>:"/\\|?*' else letter for letter in name)
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(_last_folder() / safe), kinds)
    path = _remember(chosen)
    if path is None or (path.suffix and f"*{path.suffix.lower()}" in kinds):
        return path
    suffix = (kind or kinds).partition("*")[2].replace(")", " ").split()[0]
    path = path.with_name(path.name + suffix)
    # The dialog warned about the name as typed, not about this one.
    return ask_save(parent, title, path.name, kinds) if path.exists() else path
