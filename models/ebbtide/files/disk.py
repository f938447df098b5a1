"""Reading and writing whole files, with the system's errors in plain words."""

import errno
import glob
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ebbtide.core.problems import refusal

LARGEST_FILE = 4 << 30
_DRAFT_SECONDS = 3600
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
        if path.is_char_device() or path.is_block_device():
            raise refusal("It is a device, not a file.", file=str(path))
        return path.read_bytes()


def _sweep_drafts(target: Path) -> None:
    """Removes what killed saves left behind, once no save could still be writing it."""
    with suppress(OSError):
        for draft in target.parent.glob(f".{glob.escape(target.name[:100])}.{'[0-9a-f]' * 8}.tmp"):
            if time.time() - draft.stat().st_mtime > _DRAFT_SECONDS:
                draft.unlink()


@contextmanager
def replacing(path: Path, modelled_on: Path | None = None) -> Iterator[BinaryIO]:
    """Writes beside the file and then swaps, so that a crash or a full disk leaves the old file whole.

    It keeps the old file's permissions, or takes those of `modelled_on`.
    """
    with plain_errors(path, "written", "Nothing on disk has changed."):
        target = path.resolve()  # keeps a link a link
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "read-only")
        if target.exists() and not (target.is_file() or target.is_dir()):
            raise refusal("It is a device or a pipe, not a file.", file=str(path))
        _sweep_drafts(target)
        draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
        try:
            with draft.open("xb") as file:
                if (model := modelled_on or target).exists():
                    with suppress(OSError):  # some network drives and memory sticks have no permissions
                        shutil.copymode(model, draft)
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
