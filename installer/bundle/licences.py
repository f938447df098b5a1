"""The licences of everything that went into a bundle. On Linux, a file with no known owner stops the build."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

_IS_NOTICE = re.compile(r"(^|/)(licen[cs]es?/|sboms/|[^/]*(licen[cs]e|copying|notice)[^/]*$)", re.IGNORECASE)
_TEXTS = Path(__file__).resolve().parent / "qt-licence"
_SHARED_TEXTS = Path("/usr/share/common-licenses")  # Debian's copyright files refer to these
_HEADING = """Third-party software in Ebbtide

Each folder here has one package's licence and notices, and its list of components if it publishes one.

Qt and PySide6 are used under the GNU LGPL version 3, unchanged. Their libraries are separate files, which you may
replace with your own builds. Their source is at https://download.qt.io/official_releases/.
"""


class UnknownOwnerError(Exception):
    """A file in the bundle belongs to no package that can be named."""


def _notices(package: Distribution) -> list[Path]:
    named = (each for each in package.files or () if _IS_NOTICE.search(each.as_posix()))
    return [Path(str(each.locate())) for each in named if each.suffix not in (".py", ".pyc", ".pyi")]


def _terms(package: Distribution) -> str:
    about = package.metadata
    classes = [each.split(" :: ")[-1] for each in about.get_all("Classifier", []) if each.startswith("License ::")]
    stated = about.get_all("License-Expression") or classes or about.get_all("License") or ["see its folder"]
    return str(" or ".join(stated).splitlines()[0])


def _copy(files: Iterable[Path], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for at, file in enumerate(files):
        shutil.copy(file, folder / (f"{at}-{file.name}" if (folder / file.name).exists() else file.name))


def _python_package(package: Distribution, folder: Path) -> str:
    notices, terms = _notices(package), _terms(package)
    if "LGPL-3.0" in terms:  # Qt's wheels name their licence, but do not carry it
        notices += sorted(_TEXTS.iterdir())
    if not notices:
        raise UnknownOwnerError(f"{package.name} carries no licence.")
    _copy(notices, folder / package.name)
    return f"{package.name} {package.version}: {terms}"


def _debian_package(library: Path) -> str:
    real = library.resolve().as_posix()
    for name in (real, real.removeprefix("/usr")) if shutil.which("dpkg") else ():
        if owner := subprocess.run(["dpkg", "-S", name], capture_output=True, text=True, check=False).stdout:
            return owner.partition(":")[0]
    raise UnknownOwnerError(f"No package owns {library}. Build on Debian or Ubuntu.")


def _system_libraries(libraries: Iterable[Path], folder: Path) -> Iterator[str]:
    if sys.platform != "linux":  # there they come with Python, whose licence lists them
        yield from (f"{each.name}: as distributed with Python or the system" for each in sorted(libraries))
    elif packages := sorted(set(map(_debian_package, libraries))):
        _copy(_SHARED_TEXTS.iterdir(), folder / "common-licenses")
        for name in packages:
            _copy([Path("/usr/share/doc", name, "copyright")], folder / name)
            yield f"{name}: see its folder, and common-licenses"


def _is_ours(source: Path, project: Path) -> bool:
    return source.is_relative_to(project) and not source.is_relative_to(Path(sys.prefix).resolve())


def write_licences(sources: Iterable[Path], folder: Path, project: Path) -> None:
    """`sources` are the files that were bundled; those under `project` that no package owns are Ebbtide's."""
    owners = {Path(str(file.locate())).resolve(): each for each in distributions() for file in each.files or ()}
    library = Path(sysconfig.get_path("stdlib")).resolve()
    used, others = {each.name.lower(): each for each in distributions(name="pyinstaller")}, []  # its loader
    for source in (each.resolve() for each in sources if each.is_absolute()):
        if source in owners:
            used[owners[source].name.lower()] = owners[source]
        elif not (source.is_relative_to(library) or _is_ours(source, project) or "python" in source.name):
            others.append(source)
    used.pop("ebbtide", None)
    _copy(
        [next(each for each in (library / "LICENSE.txt", library.parent / "LICENSE.txt") if each.exists())],
        folder / "Python",
    )
    lines = [
        f"Python {sys.version.split()[0]}: PSF-2.0",
        *(_python_package(used[name], folder) for name in sorted(used)),
        *_system_libraries(others, folder),
    ]
    (folder / "README.txt").write_text("\n".join([_HEADING, *lines, ""]), "utf-8")
