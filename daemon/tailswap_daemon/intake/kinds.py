"""Tells from a file's content what it holds, since names such as `.txt` say nothing."""

import re
from os import PathLike
from pathlib import Path
from typing import Literal

from tailswap_daemon.intake.messages import is_message
from tailswap_daemon.intake.text_files import encoding_of, read_bytes

_HEAD_BYTES = 1 << 16
_COMMENTS = re.compile(r"(\s*(#|//|```)[^\r\n]*)*\s*")
_SSIM = re.compile(
    r"(^|[\r\n])(1AIRLINE STANDARD SCHEDULE|3[ A-Z][A-Z\d]{2}[A-Z ][ \d]{8}[A-Z]\d\d[A-Z]{3}\d\d)"
)
_EVENT_KEY = re.compile(r'"(specversion|subject|data)"\s*:')


def file_kind(path: str | PathLike[str]) -> Literal["problem", "events", "messages"]:
    """Which reader a file needs: `load_problem`, `read_events` or `read_messages`."""
    if str(path) == "-" or Path(path).is_fifo():
        return "events"
    if Path(path).is_dir():
        return "problem"
    head = _head(Path(path))
    if not head.startswith(b"PK") and is_message(head):
        return "messages"
    text = _head_text(head)
    if text.startswith("[") or (text.startswith("{") and _EVENT_KEY.search(text)):
        return "events"
    is_lines = Path(path).suffix.lower() in (".jsonl", ".ndjson")
    return "events" if is_lines else "problem"


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) == b"PK\x03\x04"


def is_ssim(path: Path) -> bool:
    return not is_workbook(path) and bool(_SSIM.search(_head_text(_head(path))[:4000]))


def is_json(path: Path) -> bool:
    if not path.is_file():
        return not path.is_dir()  # a pipe cannot be looked into, and read again
    is_text = not is_workbook(path)
    return is_text and (path.suffix.lower() == ".json" or _head_text(_head(path)).startswith("{"))


def _head(path: Path) -> bytes:
    return read_bytes(path, _HEAD_BYTES)


def _head_text(head: bytes) -> str:
    """The start of a file as text, from its first line that is not a comment."""
    text = head.decode(encoding_of(head), errors="replace")
    return _COMMENTS.sub("", text, count=1)
