"""One JSON object a line on standard error. Users' text is only ever a value in it."""

import logging
import queue
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from logging.handlers import QueueHandler, QueueListener
from threading import Thread

import orjson

_log = logging.getLogger("tailswap")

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
    records = _Dropping(_QUEUED_RECORDS)
    handler = QueueHandler(records)
    handler.setFormatter(_Json())
    handler.addFilter(_Repeats())
    writer = _Writer(records)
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
        # Stopping waits for the reader, which may never read.
        stopping = Thread(target=writer.stop, daemon=True)
        stopping.start()
        stopping.join(1)


class _Dropping(queue.Queue[logging.LogRecord]):
    def put_nowait(self, item: logging.LogRecord) -> None:
        with suppress(queue.Full):
            super().put_nowait(item)


class _Writer(QueueListener):
    def handle(self, record: logging.LogRecord) -> None:
        # A handler, like `sys.stderr`, has a lock that the process would wait for as it exits.
        with open(sys.stderr.fileno(), "wb", closefd=False) as stream:
            stream.write(f"{record.msg}\n".encode())


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _encodable(record.getMessage()[:_LONGEST_TEXT]),
        }
        for name, value in getattr(record, "fields", {}).items():
            line[name] = _encodable(value[:_LONGEST_TEXT]) if isinstance(value, str) else value
        if record.exc_info:
            line["traceback"] = _encodable(self.formatException(record.exc_info)[-_LONGEST_TEXT:])
        rows = getattr(record, "rows", [{}])
        return b"\n".join(orjson.dumps(line | row, default=str) for row in rows).decode()


def _encodable(text: str) -> str:
    """A file's name may not be UTF-8, which orjson would refuse."""
    return text.encode(errors="backslashreplace").decode()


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
