import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy
import PySide6
import pytest

from installer import check_wheel
from installer.bundle.build import HERE, LOGO, draw_icons
from installer.bundle.licences import UnknownOwnerError, write_licences
from tests.helpers import ROOT

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it is the Linux bundle's")


def test_each_package_in_a_bundle_brings_its_licence(tmp_path):
    write_licences(
        [Path(numpy.__file__), Path(PySide6.__file__), Path(os.__file__), LOGO], tmp_path, ROOT / "resources"
    )
    assert "LESSER GENERAL PUBLIC LICENSE" in (next(tmp_path.glob("PySide6*")) / "LGPL-3").read_text("utf-8")
    assert "NumPy Developers" in "".join(each.read_text("utf-8") for each in (tmp_path / "numpy").iterdir())
    assert f"numpy {numpy.__version__}: BSD" in (tmp_path / "README.txt").read_text("utf-8")


@on_linux
def test_a_library_that_nobody_owns_stops_the_build(tmp_path):
    (stray := tmp_path / "libstray.so").touch()
    with pytest.raises(UnknownOwnerError, match="libstray"):
        write_licences([stray], tmp_path / "licences", ROOT)


def test_the_icons_for_windows_and_macos_are_drawn(qapp, tmp_path):
    draw_icons(tmp_path)
    assert [(tmp_path / f"ebbtide.{each}").read_bytes()[:4] for each in ("ico", "icns")] == [b"\0\0\1\0", b"icns"]


@on_linux
def test_the_menu_entry_is_added_and_removed(tmp_path):
    bundle, data = shutil.copytree(HERE / "linux", tmp_path / "My apps"), tmp_path / "data"
    shutil.copy(LOGO, bundle)
    environment = os.environ | {"XDG_DATA_HOME": str(data)}
    subprocess.run(["sh", bundle / "install.sh"], env=environment, check=True)
    assert f'Exec="{bundle}/ebbtide" open %f' in (data / "applications" / "ebbtide.desktop").read_text("utf-8")
    assert "*.ebb" in (data / "mime" / "packages" / "ebbtide.xml").read_text("utf-8")
    subprocess.run(["sh", bundle / "install.sh", "--remove"], env=environment, check=True)
    assert not list(data.rglob("ebbtide.*"))


def test_the_wheel_check_misses_no_resource(tmp_path):
    with zipfile.ZipFile(wheel := tmp_path / "a.whl", "w") as package:
        package.writestr("ebbtide/__init__.py", "")
    missing = set(check_wheel.missing_from(wheel))
    assert {"ebbtide_resources/report.typ", "ebbtide_resources/manual/window.md"} <= missing
    assert "ebbtide/__init__.py" not in missing
