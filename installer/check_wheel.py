"""Builds the wheel, installs it apart from the checkout, and runs its self-test: `python installer/check_wheel.py`.

The packages that it needs are borrowed from the running environment, so that no network is wanted.
"""

import subprocess
import sys
import sysconfig
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_FOLDERS = {
    "models/ebbtide": "ebbtide",
    "desktop/ebbtide_desktop": "ebbtide_desktop",
    "resources/ebbtide_resources": "ebbtide_resources",
    "docs": "ebbtide_resources/manual",
}
_WHERE = "for name in ('', '_desktop', '_resources'): print(__import__(f'ebbtide{name}').__file__)"


def missing_from(wheel: Path) -> list[str]:
    wanted = {
        f"{packed}/{file.relative_to(ROOT / folder).as_posix()}"
        for folder, packed in _FOLDERS.items()
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts and not file.name.startswith(".")
    }
    with zipfile.ZipFile(wheel) as package:
        return sorted(wanted - set(package.namelist()))


def check(scratch: Path) -> None:
    def run(*command: str | Path) -> str:
        return subprocess.run(command, cwd=scratch, stdout=subprocess.PIPE, text=True, check=True).stdout

    pip = sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", ROOT)
    (wheel,) = scratch.glob("*.whl")
    if missing := missing_from(wheel):
        sys.exit(f"The wheel lacks {', '.join(missing)}.")
    venv.create(home := scratch / "environment")
    paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
    python = Path(paths["scripts"], Path(sys.executable).name)
    run(*pip, "--python", python, "install", "--no-deps", "--no-index", wheel)
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    if not all(Path(each).resolve().is_relative_to(home) for each in run(python, "-c", _WHERE).splitlines()):
        sys.exit("The checkout was loaded in place of the wheel.")
    print(run(Path(paths["scripts"], "ebbtide"), "self-test"), end="")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        check(Path(folder).resolve())
