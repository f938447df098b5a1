"""Builds the self-contained bundle for this system in `dist`, runs its self-test, and packs it."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from installer.bundle.licences import write_licences

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
WORK, DIST = ROOT / "build" / "bundle", ROOT / "dist"
LOGO = ROOT / "resources" / "ebbtide_resources" / "icons" / "ebbtide.svg"
SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")


def draw_icons(folder: Path) -> None:
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    folder.mkdir(parents=True, exist_ok=True)
    for suffix, size in (("ico", 256), ("icns", 512)):
        picture = QImage(size, size, QImage.Format.Format_ARGB32)
        picture.fill(0)
        with QPainter(picture) as painter:
            QSvgRenderer(str(LOGO)).render(painter)
        if not picture.save(str(folder / f"ebbtide.{suffix}")):
            sys.exit(f"The {suffix} icon could not be written.")


def finish(bundle: Path) -> Path:
    """Adds what stands beside the program, and gives the program."""
    if SYSTEM == "macos":  # nothing may be added inside the app once it is signed
        shutil.rmtree(bundle)
        bundle.mkdir()
        shutil.move(DIST / "Ebbtide.app", bundle)
    else:
        shutil.copytree(HERE / SYSTEM, bundle, dirs_exist_ok=True)
    if SYSTEM == "linux":
        shutil.copy(LOGO, bundle)
    sources = json.loads((WORK / "sources.json").read_text("utf-8"))
    write_licences([Path(each) for each in sources], bundle / "licences", ROOT)
    return bundle / {"windows": "ebbtide.exe", "macos": "Ebbtide.app/Contents/MacOS/ebbtide"}.get(SYSTEM, "ebbtide")


def try_out(program: Path) -> None:
    """Away from the checkout, and with nothing that could lead it to a Python."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "VIRTUAL_ENV"))}
    environment |= {} if SYSTEM == "windows" else {"PATH": ""}
    with tempfile.TemporaryDirectory() as elsewhere:
        for each in (program, *program.parent.glob("ebbtide-window*")):
            subprocess.run([each, "self-test"], cwd=elsewhere, env=environment, check=True)


def main() -> None:
    draw_icons(WORK / "icons")
    options = "--noconfirm", "--clean", "--log-level=WARN", f"--workpath={WORK}", f"--distpath={DIST}"
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, HERE / "ebbtide.spec"], check=True)
    try_out(finish(DIST / "Ebbtide"))
    name = f"Ebbtide-{version('ebbtide')}-{SYSTEM}-{platform.machine().lower()}"
    print(shutil.make_archive(str(DIST / name), "zip" if SYSTEM == "windows" else "gztar", DIST, "Ebbtide"))


if __name__ == "__main__":
    main()
