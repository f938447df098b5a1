"""Copies of unsaved work, which outlive a crash."""

import json
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ebbtide.core.home import own_folder
from ebbtide.files.disk import plain_errors, read_bytes, replacing
from ebbtide.files.locks import Lock
from ebbtide.files.project import SUFFIX, plan_in, project_bytes
from ebbtide.plan.plan import Plan


class RecoveryCopy:
    """Locked for as long as its window lives: an unlocked copy is one whose window has died."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or own_folder("recovery") / f"{secrets.token_hex(8)}{SUFFIX}"
        self._lock, self._label = Lock(self.path), self.path.with_suffix(".json")

    def write(self, plan: Plan, original: Path | None) -> None:
        with plain_errors(self.path.parent, "made"):
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._lock.take()
        with replacing(self._label) as file:
            file.write(json.dumps({"name": plan.settings.name, "original": str(original or "")}).encode())
        with replacing(self.path) as file:
            file.write(project_bytes(plan))

    def load(self) -> Plan:
        self._lock.take()
        return plan_in(read_bytes(self.path), str(self.path))

    def release(self) -> None:
        self._lock.release()

    def discard(self) -> None:
        for path in (self.path, self._label):
            with suppress(OSError):
                path.unlink()
        self.release()

    def left_behind(self) -> "LeftBehind | None":
        if not self._lock.take():
            return None
        self.release()
        try:
            label = json.loads(self._label.read_bytes())
            name, original = str(label["name"]), str(label["original"])
        except (OSError, ValueError, LookupError, TypeError):
            name = original = ""  # the work matters more than its label
        return LeftBehind(self, name, original, datetime.fromtimestamp(self.path.stat().st_mtime))


@dataclass(frozen=True)
class LeftBehind:
    copy: RecoveryCopy
    name: str
    original: str
    """The project file that it was an edit of, if any."""
    written: datetime


def work_left_behind() -> list[LeftBehind]:
    """Newest first."""
    found = []
    for path in own_folder("recovery").glob(f"*{SUFFIX}"):
        with suppress(OSError):  # another window may discard it meanwhile
            found.append(RecoveryCopy(path).left_behind())
    return sorted(filter(None, found), key=lambda each: each.written, reverse=True)
