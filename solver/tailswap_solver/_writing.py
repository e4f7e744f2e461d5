"""Writes files whole or not at all."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path


def is_stream(path: Path) -> bool:
    """A device, a pipe, or an open descriptor such as /dev/stdout, even one that is on a file."""
    if not path.exists() or path.is_dir():
        return False
    if not path.is_file() or path.parent.resolve() == Path("/dev/fd").resolve():
        return True
    return path.is_symlink() and is_stream(path.parent / path.readlink())


def write_files(contents: Iterable[tuple[Path, bytes]], new_mode: int = 0o666) -> None:
    """Write all of them, or leave all as they were. A reader sees a file's old content or its new.

    A replaced file keeps its permissions, and a link is followed. A stream is written to as it is.
    """
    with ExitStack() as tidying:
        drafts = {}
        streams = []
        for path, content in contents:
            if is_stream(path):
                streams.append((path, content))
                continue
            target = Path(os.path.realpath(path))
            drafts[target] = _name_beside(target, tidying)
            try:
                _write_draft(drafts[target], target, content, new_mode)
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from None
        for path, content in streams:
            with path.open("ab") as stream:
                stream.write(content)
        _put_in_place(drafts, tidying)


def _name_beside(target: Path, tidying: ExitStack) -> Path:
    path = target.parent / f".tailswap-{secrets.token_hex(8)}.draft"
    tidying.callback(_remove, path)
    return path


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _write_draft(draft: Path, target: Path, content: bytes, new_mode: int) -> None:
    old = target.stat() if target.exists() else None
    if old and stat.S_ISDIR(old.st_mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    # Renaming asks only for the folder's permission, so the file's own is looked at here.
    if old and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    draft.touch(0o600 if old else new_mode, exist_ok=False)
    with draft.open("wb") as file:
        file.write(content)
        if old:
            file.flush()
            os.fsync(file.fileno())
    if old:
        # Anyone may keep a group of their own, but only root another's ownership.
        with suppress(OSError):
            shutil.chown(draft, group=old.st_gid)
            shutil.chown(draft, user=old.st_uid)
        shutil.copymode(target, draft)


def _put_in_place(drafts: dict[Path, Path], tidying: ExitStack) -> None:
    """Each rename is atomic. If one fails, those before it are undone."""
    with ExitStack() as undoing:
        for number, (target, draft) in enumerate(drafts.items(), 1):
            if not target.exists():
                undoing.callback(_remove, target)
            elif number < len(drafts):
                backup = _name_beside(target, tidying)
                backup.touch(0o600, exist_ok=False)
                shutil.copy2(target, backup)
                undoing.callback(backup.replace, target)
            draft.replace(target)
        undoing.pop_all()
