# PyInstaller's recipe for every system. `python installer/start.py --bundle` runs it, by way of build.py.
import json
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
ROOT, ICONS = HERE.parents[1], Path(workpath).parent / "icons"
# The tests' tools, and what the libraries would use only if it were there. Readline is under the GPL.
LEFT_OUT = [
    "_pytest", "hypothesis", "IPython", "matplotlib", "mypy", "pytest", "QuantLib", "readline", "setuptools", "tkinter",
    "PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtTest", "pyarrow.flight", "pyarrow.tests",
]
FILES_LEFT_OUT = [
    "pyarrow/include/", "pyarrow/src/", "pyarrow/tests/", "arrow_flight", "libqgtk3",
    "PySide6/Qt/translations/", "PySide6/translations/",
    "direct_url.json",  # it names the folder that this was built in
]

found = Analysis(
    [str(ROOT / "desktop" / "ebbtide_desktop" / "__main__.py")],
    pathex=[str(ROOT / each) for each in ("models", "desktop", "resources")],
    datas=[
        *collect_data_files("ebbtide_resources"),
        (str(ROOT / "docs"), "ebbtide_resources/manual"),
        *copy_metadata("ebbtide", recursive=True),  # stored fits are keyed by the libraries' versions
    ],
    # These are loaded by name.
    hiddenimports=["ebbtide_resources", *collect_submodules("ebbtide_desktop"), *collect_submodules("holidays")],
    excludes=LEFT_OUT,
)
binaries, datas = (
    [each for each in entries if not any(part in Path(each[0]).as_posix() for part in FILES_LEFT_OUT)]
    for entries in (found.binaries, found.datas)
)
sources = [source for _, source, kind in [*found.pure, *binaries, *datas] if source and kind != "SYMLINK"]
(Path(workpath).parent / "sources.json").write_text(json.dumps(sources), "utf-8")

archive, icon = PYZ(found.pure), {"win32": ICONS / "ebbtide.ico", "darwin": ICONS / "ebbtide.icns"}.get(sys.platform)


def program(name, console):
    return EXE(archive, found.scripts, exclude_binaries=True, name=name, console=console, upx=False, icon=icon and str(icon))


# On Windows and macOS, a program either has a terminal or has none.
programs = [program("ebbtide", True)]
if sys.platform in ("win32", "darwin"):
    programs.insert(0, program("ebbtide-window", False))
folder = COLLECT(*programs, binaries, datas, name="Ebbtide", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Ebbtide.app",
        icon=str(icon),
        bundle_identifier="org.ebbtide.planner",
        version=version("ebbtide"),
        info_plist={
            "CFBundleExecutable": "ebbtide-window",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {"CFBundleTypeName": "Ebbtide plan", "CFBundleTypeExtensions": ["ebb"], "CFBundleTypeRole": "Editor"}
            ],
        },
    )
