"""One JSON object a line on standard error. Users' text is only ever a value in it."""

import json
import logging
import queue
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from threading import Thread

_log = logging.getLogger("tailswap")
_encode = json.JSONEncoder(default=str).encode

_QUEUED_RECORDS = 5000
_LONGEST_TEXT = 4000
_REPEAT_SECONDS = 10


def info(message: str, **fields: object) -> None:
    _log.info(message, extra={"fields": fields})


def warning(message: str, **fields: object) -> None:
    _log.warning(message, extra={"fields": fields})


def error(message: str, **fields: object) -> None:
    _log.error(message, extra={"fields": fields})


def defect(message: str, **fields: object) -> None:
    """An error with the traceback of the exception being handled."""
    _log.exception(message, extra={"fields": fields})


def each(level: int, message: str, rows: Sequence[Mapping[str, object]]) -> None:
    """A line for every row, at a fraction of the cost of logging them one by one."""
    if rows:
        _log.log(level, message, extra={"rows": rows})


def describe(cause: BaseException) -> str:
    return "\n".join([str(cause) or type(cause).__name__, *getattr(cause, "__notes__", ())])


@contextmanager
def to_standard_error(level: str) -> Iterator[None]:
    """Write from a thread, so that a slow reader of the log cannot stall the daemon."""
    lines: queue.Queue[str | None] = queue.Queue(_QUEUED_RECORDS)
    handler = _Lines(lines)
    handler.setFormatter(_Json())
    handler.addFilter(_Repeats())
    writer = Thread(target=_write, args=(lines,), daemon=True)
    writer.start()
    _log.setLevel(level.upper())
    # The libraries' debug lines hold requests, and so passwords.
    logging.root.setLevel(logging.WARNING)
    logging.root.addHandler(handler)
    logging.captureWarnings(True)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)
        handler.put(None)
        writer.join(1)


def _write(lines: "queue.Queue[str | None]") -> None:
    with open(sys.stderr.fileno(), "w", encoding="ascii", closefd=False) as stream:
        while (line := lines.get()) is not None:
            stream.write(line + "\n")
            if lines.empty():
                stream.flush()


class _Lines(logging.Handler):
    def __init__(self, lines: "queue.Queue[str | None]") -> None:
        super().__init__()
        self._lines = lines

    def emit(self, record: logging.LogRecord) -> None:
        self.put(self.format(record))

    def put(self, line: str | None) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(line)


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage()[:_LONGEST_TEXT],
        }
        for name, value in getattr(record, "fields", {}).items():
            line[name] = value[:_LONGEST_TEXT] if isinstance(value, str) else value
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)[-_LONGEST_TEXT:]
        return "\n".join(_encode(line | row) for row in getattr(record, "rows", [{}]))


class _Repeats(logging.Filter):
    """In an outage the Kafka client says the same thing a hundred times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._said: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.name == _log.name:
            return True
        place = (record.pathname, record.lineno)
        now = time.monotonic()
        if now < self._said.get(place, 0):
            return False
        self._said[place] = now + _REPEAT_SECONDS
        return True
