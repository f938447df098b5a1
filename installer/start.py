"""Sets Ebbtide up in this checkout and starts it. Standard library only.

python installer/start.py            open the window, or print a sample's results if there is no display
python installer/start.py run PLAN   any other arguments go to `ebbtide`
python installer/start.py --tests    run the tests; any other arguments go to pytest
python installer/start.py --bundle   build the self-contained bundle for this system, in dist
python installer/start.py --yes      agree in advance to install the system libraries that Qt lacks
"""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "installer" / "constraints.txt"
OLDEST_PYTHON = (3, 11)
SAMPLE = "sample:community-bank"
_OPTIONS = ("--yes", "--tests", "--bundle")

# Debian names a library's package after the library and its version, except for these.
_DEBIAN_EXCEPTIONS = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}


class SetUpError(Exception):
    """Says what failed and what to do."""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def is_done(step: str, fingerprint: str) -> bool:
    stamp = VENV / f"ebbtide-{step}.stamp"
    return stamp.is_file() and stamp.read_text() == fingerprint


def mark_done(step: str, fingerprint: str) -> None:
    (VENV / f"ebbtide-{step}.stamp").write_text(fingerprint)


def project_fingerprint() -> str:
    """Changes when the pins do, or the checkout moves: an editable install remembers where it was."""
    parts = [(ROOT / "pyproject.toml").read_bytes(), CONSTRAINTS.read_bytes(), os.fsencode(ROOT)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def run_step(command: list[str], failure: str) -> None:
    # Standard output is kept for the result of the command that follows.
    if subprocess.run(command, stdout=sys.stderr, check=False).returncode:
        raise SetUpError(failure)


def has_working_environment() -> bool:
    command = [str(PYTHON), "-m", "pip", "--version"]
    return PYTHON.exists() and subprocess.run(command, capture_output=True, check=False).returncode == 0


def install_project(extra: str) -> None:
    step, fingerprint = extra or "program", project_fingerprint()
    if PYTHON.exists() and is_done(step, fingerprint):
        return
    say(f"Setting Ebbtide up in {VENV}. This takes a few minutes, once.")
    if not has_working_environment():
        failure = "Python could not make an environment. On Debian or Ubuntu, install python3-venv and start again."
        run_step([sys.executable, "-m", "venv", "--clear", str(VENV)], failure)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-c", str(CONSTRAINTS)]
    failure = "The packages could not be installed. Check the network and the free disk space, and start again."
    run_step([*pip, "hatchling", "editables"], failure)  # outside pip's build sandbox, so that they are pinned too
    run_step([*pip, "--no-build-isolation", "-e", f"{ROOT}[{extra}]" if extra else str(ROOT)], failure)
    for done in {step, "program"}:
        mark_done(done, fingerprint)


def missing_in(ldd_output: str) -> list[str]:
    return sorted(set(re.findall(r"^\s*(\S+) => not found", ldd_output, re.MULTILINE)))


def missing_libraries(platform: str) -> list[str]:
    """Asks the linker, since Qt's own message blames xcb-cursor whatever is missing."""
    patterns = (f"plugins/platforms/libq{platform}*.so", "lib/libQt6OpenGLWidgets.so.6")
    needed = [str(path) for pattern in patterns for path in VENV.glob(f"lib/*/site-packages/PySide6/Qt/{pattern}")]
    if not needed or not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", *needed], capture_output=True, text=True, check=False).stdout
    return [name for name in missing_in(listing) if not name.startswith("libQt6")]


def debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    return _DEBIAN_EXCEPTIONS.get(library, f"{name}{'-' if name[-1].isdigit() else ''}{version}")


def install_commands(libraries: list[str]) -> list[list[str]]:
    """Empty if this system's package manager cannot find a package from a library's name."""
    as_root = [] if sys.platform == "win32" or os.geteuid() == 0 else ["sudo"]
    if shutil.which("apt-get"):
        packages = sorted({debian_package(library) for library in libraries})
        return [[*as_root, "apt-get", "update"], [*as_root, "apt-get", "install", "-y", *packages]]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return [[*as_root, manager, "install", "-y", *(f"{library}()(64bit)" for library in libraries)]]
    return []


def agrees(question: str) -> bool:
    try:
        return sys.stdin.isatty() and input(f"{question} [Y/n] ").strip().lower() in ("", "y", "yes")
    except EOFError:
        return False


def install_libraries(platform: str, agreed: bool) -> None:
    step, fingerprint = f"libraries-{platform}", project_fingerprint()
    if not sys.platform.startswith("linux") or is_done(step, fingerprint):
        return
    if missing := missing_libraries(platform):
        say(f"Qt needs system libraries that are not installed: {', '.join(missing)}.")
        commands = install_commands(missing)
        written = " && ".join(shlex.join(command) for command in commands)
        remedy = (
            f"Install them with\n\n    {written}\n\nand start again." if commands else "Install them and start again."
        )
        if not commands or not (agreed or agrees(f"Run `{written}` now?")) or not shutil.which(commands[0][0]):
            raise SetUpError(remedy)
        for command in commands:  # one unreachable repository fails an update, yet the install may still work
            subprocess.run(command, stdout=sys.stderr, check=False)
        if missing := missing_libraries(platform):
            raise SetUpError(f"Still missing: {', '.join(missing)}. {remedy}")
    mark_done(step, fingerprint)


def window_platform() -> str:
    """The Qt platform plug-in that a window would use on Linux; empty if there is no display."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return re.split("[:;]", chosen)[0]
    if os.environ.get("DISPLAY") or sys.platform in ("win32", "darwin"):
        return "xcb"
    return "wayland" if os.environ.get("WAYLAND_DISPLAY") else ""


def opens_window(arguments: list[str]) -> bool:
    first = arguments[0] if arguments else "open"
    return first == "open" or (len(arguments) == 1 and (":" in first or "." in first or Path(first).exists()))


def start(arguments: list[str]) -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        raise SetUpError(f"Ebbtide needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    agreed, with_tests, bundles = (option in arguments for option in _OPTIONS)
    arguments = [argument for argument in arguments if argument not in _OPTIONS]
    install_project("bundle" if bundles else "dev" if with_tests else "")
    if bundles:
        install_libraries("xcb", agreed)  # they go into the bundle
        return subprocess.run([str(PYTHON), "-m", "installer.bundle.build"], cwd=ROOT, check=False).returncode
    if with_tests:
        install_libraries("offscreen", agreed)
        return subprocess.run([str(PYTHON), "-m", "pytest", *arguments], cwd=ROOT, check=False).returncode
    if not window_platform() and not arguments:
        say(f"There is no display, so here are the results of {SAMPLE} instead.")
        arguments = ["run", SAMPLE]
    elif window_platform() and opens_window(arguments):
        install_libraries(window_platform(), agreed)
    return subprocess.run([str(PYTHON), "-P", "-m", "ebbtide_desktop", *arguments], check=False).returncode


if __name__ == "__main__":
    try:
        sys.exit(start(sys.argv[1:]))
    except SetUpError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
