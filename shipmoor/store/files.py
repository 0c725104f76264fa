"""Stores attachments on disk, each under its SHA-256, and writes any file atomically."""

import errno
import hashlib
import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from shipmoor.errors import StorageError
from shipmoor.store.engine import DISK_FULL_MESSAGE

ATTACHMENTS = "attachments"
_RETRY_WAITS_S = (0.01, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)


def replace_with_retries(source: Path, target: Path) -> Path:
    """Move `source` over `target`, retrying for a few seconds if permission is denied.

    Windows will not replace a file while a reader, such as a virus scanner, has it open.
    """
    for wait_s in _RETRY_WAITS_S:
        try:
            return source.replace(target)
        except PermissionError:
            time.sleep(wait_s)
    return source.replace(target)


def new_folder(parent: Path, prefix: str = "") -> Path:
    """Create a folder with a random name, and return it.

    `mkdtemp` is not used: on Windows, files made in its folder stay readable by their owner alone.
    """
    return make_folder(parent / f"{prefix}{secrets.token_hex(4)}")


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """Yield a file to write, which then appears at `path` complete and synced to disk, or not at all."""
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        try:
            with partial.open("w+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            replace_with_retries(partial, path)
            _sync_folder(path.parent)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise write_error_for(path, error) from error


def write_error_for(path: Path, error: OSError) -> StorageError:
    """Return the user-facing error for a failed write to `path`."""
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        return StorageError(DISK_FULL_MESSAGE)
    return StorageError(f"{path} could not be written: {error.strerror or error}.")


def make_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error_for(path, error) from error
    return path


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows cannot open a folder, and NTFS journals the rename itself
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def is_sha256(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch("[0-9a-f]{64}", text) is not None


def attachment_name(sha256: str) -> str:
    """Return an attachment's path within the data folder. An invalid digest gives a path that does not exist."""
    return f"{ATTACHMENTS}/{sha256[:2]}/{sha256}" if is_sha256(sha256) else f"{ATTACHMENTS}/invalid"


def file_digest(path: Path) -> str | None:
    """Return a file's SHA-256, or None if the file cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def store_attachment(folder: Path, content: bytes) -> str:
    """Store an attachment and return its SHA-256. Call it before committing the transaction that refers to it."""
    sha256 = hashlib.sha256(content).hexdigest()
    path = folder / attachment_name(sha256)
    if file_digest(path) != sha256:
        make_folder(path.parent)
        with atomic_write(path) as file:
            file.write(content)
    return sha256
