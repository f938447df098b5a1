"""Reading and writing whole files, with the system's errors in plain words."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ebbtide.core.problems import refusal

LARGEST_FILE = 4 << 30
_REASONS = {
    errno.ENOENT: "there is no such file or folder",
    errno.EACCES: "permission is denied, or another program holds it open",
    errno.ENOSPC: "the disk is full",
    errno.EROFS: "the disk is read-only",
    errno.EISDIR: "it is a folder",
}


@contextmanager
def plain_errors(path: Path, verb: str, remedy: str = "") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = _REASONS.get(error.errno or 0, (error.strerror or str(error)).lower())
        raise refusal(f"It cannot be {verb}: {reason}.", remedy, file=str(path)) from error


def read_bytes(path: Path) -> bytes:
    with plain_errors(path, "read"):
        if path.stat().st_size > LARGEST_FILE:
            raise refusal(f"The file is larger than {LARGEST_FILE >> 30} GB.", file=str(path))
        return path.read_bytes()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Writes beside the file and then swaps, so that a crash or a full disk leaves the old file whole."""
    with plain_errors(path, "written", "Nothing on disk has changed."):
        target = path.resolve()  # keeps a link a link
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "read-only")
        draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    with suppress(OSError):  # Windows cannot open a folder, and needs no such step
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
