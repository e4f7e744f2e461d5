"""Vets an xlsx archive before a library that trusts it opens it."""

import io
import zipfile
from dataclasses import dataclass, field
from xml.parsers import expat

from tailswap_daemon.intake.tables.sheet import MAX_CELLS, MAX_ROWS
from tailswap_solver import InputError

MAX_UNPACKED_BYTES = 64 << 20
_MAX_PARTS = 2000
# The reader drops each row and each shared string when done with it, and holds all the rest.
_STREAMED = ("row", "si")
_MAX_HELD_ELEMENTS = 150_000
_MAX_ELEMENT_BYTES = 4 << 20
_CHUNK = 1 << 16


@dataclass
class Hidden:
    """What a sheet keeps out of sight, which openpyxl does not tell when it streams."""

    rows: set[int] = field(default_factory=set)
    columns: list[range] = field(default_factory=list)
    """Of positions from 0."""
    _row: int = 0

    def see(self, element: str, attributes: dict[str, str]) -> None:
        size = attributes.get("ht" if element == "row" else "width")
        is_hidden = attributes.get("hidden") in ("1", "true") or size in ("0", "0.0")
        if element == "row":
            self._row = int(float(attributes.get("r", self._row + 1)))
            if is_hidden:
                self.rows.add(self._row)
        elif is_hidden:
            self.columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))


class _Census:
    """Counts XML elements as they stream past, and stops at what would fill memory."""

    def __init__(self) -> None:
        self.has_formulas = False
        self.hidden = Hidden()
        self.elements = self._held = self._streamed = self._held_before = 0
        self._inside = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        local = name.rpartition(":")[2]
        if local == "row" or (local == "col" and "min" in attributes):
            self.hidden.see(local, attributes)
        if local in _STREAMED and not self._inside:
            self._inside = True
            self._held_before = self._held
            self._streamed += 1
        elif local == "f":
            self.has_formulas = True
        self.elements += 1
        self._held += 1 + len(attributes) // 8
        if (
            self._held > _MAX_HELD_ELEMENTS
            or self._streamed > MAX_ROWS
            or self.elements > MAX_CELLS
        ):
            raise InputError("holds too many cells or styles. Copy the tables to a new workbook")

    def end(self, name: str) -> None:
        if self._inside and name.rpartition(":")[2] in _STREAMED:
            self._inside = False
            self._held = self._held_before


def vetted(content: bytes) -> tuple[io.BytesIO, bool, dict[str, Hidden]]:
    """The XML, stored afresh with true sizes; whether it has formulas; what each part hides."""
    if content.count(b"PK\x01\x02") > _MAX_PARTS:
        raise InputError(f"has over {_MAX_PARTS} parts. Copy the tables to a new workbook")
    copy = io.BytesIO()
    census = _Census()
    hidden = {}
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy, "w") as target:
        if sum(part.file_size for part in source.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB. Export fewer days")
        for part in {part.filename: part for part in source.infolist()}.values():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("is not compressed as a workbook is. Save it again as xlsx")
            if part.filename.lower().endswith((".xml", ".rels")):
                census.hidden = hidden[part.filename] = Hidden()
                _copy(source, target, part, census)
    return copy, census.has_formulas, hidden


def _copy(
    source: zipfile.ZipFile, target: zipfile.ZipFile, part: zipfile.ZipInfo, census: _Census
) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = census.start
    parser.EndElementHandler = census.end
    parser.StartDoctypeDeclHandler = _refuse_doctype
    element_bytes = 0
    # In chunks, because reading a part whole unpacks all of it before its size is checked.
    with source.open(part) as reader, target.open(part.filename, "w") as writer:
        while chunk := reader.read(_CHUNK):
            before = census.elements
            parser.Parse(chunk)
            element_bytes = element_bytes + len(chunk) if census.elements == before else 0
            if element_bytes > _MAX_ELEMENT_BYTES:
                raise InputError("holds a value of several MiB. Copy the tables to a new workbook")
            writer.write(chunk)


def _refuse_doctype(*_: object) -> None:
    raise InputError("declares XML entities, which no workbook does. Save it again as xlsx")
