"""A file's bytes, and bytes as text."""

from pathlib import Path

import chardet

from tailswap_daemon.intake.findings import Findings
from tailswap_solver import InputError
from tailswap_solver.internal import MAX_FILE_BYTES

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_WIDE = ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
_UNICODE = ("ascii", "utf-8", "utf-8-sig", *_WIDE)
# A table of codes and times has too few words to tell more code pages apart.
_CODE_PAGES = ("cp1252", "gb18030")


def encoding_of(content: bytes) -> str:
    """Unicode is recognised; a code page is a guess."""
    found = chardet.detect(
        content,
        max_bytes=MAX_FILE_BYTES,
        include_encodings=_UNICODE + _CODE_PAGES,
        compat_names=False,
    )
    return found["encoding"] or "cp1252"


def read_text(path: Path, code_page: str | None, findings: Findings) -> str:
    content = read_whole(path)
    encoding = encoding_of(content)
    if encoding in _CODE_PAGES and code_page:
        encoding = code_page
    elif encoding in _CODE_PAGES and not content.isascii():
        guess = f"{path.name} is not UTF-8 and was read as {encoding}"
        findings.assume(f"{guess}; --encoding names another")
    try:
        return content.decode(encoding)
    except UnicodeError:
        message = f"is not {encoding} text. Save it as UTF-8, or give --encoding"
        raise InputError(message, str(path)) from None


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


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path", str(path)) from None
