"""Asks for a file or a folder, starting where the last one was."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from ebbtide_desktop.preferences import Preferences

DATA_FILES = "CSV files and workbooks (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods);;All files (*)"


def choose_path(
    parent: QWidget, preferences: Preferences, title: str, kinds: str, start: Path | None = None, save_as: str = ""
) -> Path | None:
    """With no `kinds`, a folder. `save_as` is the suffix of a file to write."""
    dialog = QFileDialog(parent, title, preferences.text("folder", str(Path.cwd())), kinds)
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(save_as)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile if kinds else QFileDialog.FileMode.Directory)
    if start:
        dialog.selectFile(str(start))
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if chosen:
        preferences.remember("folder", str(chosen.parent))
    return chosen
