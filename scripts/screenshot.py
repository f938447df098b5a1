"""Takes the README's picture of the sample: `python scripts/screenshot.py`. It needs a display."""

import os
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from ebbtide_desktop.window import MainWindow

PICTURE = Path(__file__).resolve().parent.parent / "docs" / "today.png"


def take() -> None:
    app, window = QApplication([]), MainWindow()
    window.set_theme("light")
    window.resize(1366, 768)
    window.show()
    window.files.open("sample:community-bank")
    settled = 0
    while settled < 20:
        app.processEvents()
        time.sleep(0.02)
        settled = 0 if window.desk.calculator.runner.is_busy else settled + 1
    window.grab().save(str(PICTURE))
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["EBBTIDE_HOME"] = home
        take()
