"""A project file in use: locked, backed up on each save, and never overwritten behind anyone's back."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Self

from ebbtide.core.problems import InputError, Problem
from ebbtide.core.progress import commit
from ebbtide.files.disk import plain_errors, read_bytes, replacing
from ebbtide.files.locks import Lock
from ebbtide.files.project import is_whole, plan_in, project_bytes
from ebbtide.plan.plan import Plan


class ConflictError(InputError):
    """Saving would overwrite someone else's work."""


class UnreadableError(InputError):
    """The file cannot be opened, but its backup may be."""


def backup_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.bak")


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


class ProjectFile:
    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, Lock(path)
        self._seen: bytes | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def claim(self) -> bool:
        """False if it is open in another Ebbtide."""
        return self._lock.take()

    def close(self) -> None:
        self._lock.release()

    def load(self) -> Plan:
        data = read_bytes(self.path)
        try:
            plan = plan_in(data, str(self.path))
        except InputError as error:
            if not (backup := backup_of(self.path)).is_file():
                raise
            offer = f"The save before it is kept as {backup.name}, which opens like any project file."
            problems = (replace(problem, remedy=f"{problem.remedy} {offer}".strip()) for problem in error.problems)
            raise UnreadableError(*problems) from error
        commit()  # a plan that is not taken must not count as seen, or a save would go over it unasked
        self._seen = _digest(data)
        return plan

    def save(self, plan: Plan, overwrite: bool = False) -> None:
        """`overwrite` saves over a file that is open elsewhere, or has changed since it was loaded."""
        if not self.claim() and not overwrite:
            raise self._conflict("It is open in another Ebbtide.", "Close it there, or save under another name.")
        with plain_errors(self.path, "written"):
            old = self.path.read_bytes() if self.path.is_file() else None
        if old is not None and self._seen not in (None, _digest(old)) and not overwrite:
            raise self._conflict("It has changed on disk since it was opened.", "Save under another name.")
        new = project_bytes(plan)
        # The new file is written first and swapped in last, so a full disk costs neither it nor the backup.
        with replacing(self.path) as file:
            file.write(new)
            file.flush()
            if old is not None and old != new and is_whole(old):
                with replacing(backup_of(self.path), modelled_on=self.path) as backup:
                    backup.write(old)
        self._seen = _digest(new)

    def _conflict(self, cause: str, remedy: str) -> ConflictError:
        return ConflictError(Problem(severity="error", cause=cause, remedy=remedy, file=str(self.path)))
