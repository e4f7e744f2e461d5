"""A text file in whatever encoding it was saved."""

import json
import re
from pathlib import Path

from tailswap_daemon.intake.findings import Findings
from tailswap_daemon.intake.kinds import read_bytes
from tailswap_solver import InputError
from tailswap_solver.internal import MAX_FILE_BYTES

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
# Western text has an accent here and there; other scripts have whole words outside ASCII.
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}")
_LINES_OUTSIDE_ASCII = re.compile(rb"[^\x80-\xff\r\n]{0,40}[\x80-\xff][^\r\n]{0,200}")


def read_whole(path: Path) -> bytes:
    """A file's bytes, if it is within the size limit."""
    too_big = path.is_file() and path.stat().st_size > MAX_FILE_BYTES
    content = b"" if too_big else read_bytes(path, MAX_FILE_BYTES + 1)
    if too_big or len(content) > MAX_FILE_BYTES:
        raise InputError(f"is over {MAX_FILE_BYTES >> 20} MiB. Export fewer days", str(path))
    if content.startswith(_OLD_WORKBOOK):
        message = "is an old or password-protected workbook. Save it as xlsx, with no password"
        raise InputError(message, str(path))
    return content


def read_text(path: Path, encoding: str | None, findings: Findings) -> str:
    content = read_whole(path)
    unicode = json.detect_encoding(content)
    chosen = encoding if encoding and unicode == "utf-8" and not _is_utf8(content) else unicode
    try:
        return content.decode(chosen)
    except UnicodeError:
        if chosen != "utf-8" or encoding:
            message = f"is not {encoding or chosen} text. Save it as UTF-8, or give --encoding"
            raise InputError(message, str(path)) from None
    guess = _guess(content)
    findings.assume(f"{path.name} is not UTF-8 and was read as {guess}; --encoding names another")
    return content.decode(guess, errors="replace")


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeError:
        return False
    return True


def _guess(content: bytes) -> str:
    if not _FOREIGN_WORD.search(content):
        return "cp1252"
    from charset_normalizer import from_bytes

    sample = b"\n".join(_LINES_OUTSIDE_ASCII.findall(content[: 1 << 18]))
    best = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be"]).best()
    return best.encoding if best else "cp1252"
