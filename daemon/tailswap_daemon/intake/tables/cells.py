"""Names, lists, numbers and flags as people type them. Each parser raises `ValueError`."""

import json
import re
import unicodedata
from collections.abc import Iterable

from tailswap_daemon.intake.cues import says_cancelled, says_operating
from tailswap_daemon.intake.tables.aliases import VALUE_ALIASES
from tailswap_daemon.intake.tables.columns import Column, key
from tailswap_daemon.intake.tables.rows import is_comment, is_total
from tailswap_daemon.intake.tables.sheet import ERROR_VALUES, trimmed
from tailswap_daemon.intake.zones import airport_zone
from tailswap_solver.internal import did_you_mean

EMPTY_LIST = "(none)"

QUOTED = r'"(?:[^"\\]|\\["\\]|\\u0078)*"'
EXPONENT = re.compile(r"(\d)(?:[.,](\d+))?E\+(\d\d?)")
_LIST_ITEM = re.compile(rf"{QUOTED}|[^\s,;]+")
_TRUE = frozenset(
    {"true", "yes", "y", "1", "x", "wahr", "vrai", "ja", "oui", "sí", "si", "sim", "是"}
)
_FALSE = frozenset({"false", "no", "n", "0", "falsch", "faux", "nein", "non", "não", "否"})
_NOTHING = frozenset({"", "na", "nil", "none", "null", "nan", "h24", "24h", "247"})
_BLANK = re.compile(r"[-\u2013\u2014]+|n/a|n\.a\.?|nil|none|null|nan", re.IGNORECASE)
_PENDING = re.compile(r"t\.?b\.?[acdn]\.?|\?+|unknown|pending", re.IGNORECASE)
_FILLER = re.compile(
    r"[-\u2013\u2014_./:\s]+|n/?a|n\.a\.?|null|nan|nat|<na>|\\n|\((blank|empty|null)\)"
    r"|k\. ?a\.|[sn]/[od]|无|0000-00-00( 00:00(:00)?)?",
    re.IGNORECASE,
)
_NOT_YET = re.compile(
    r"\?+:\?+|xx:xx|99:99|to be \w+ed|unbekannt|inconnue?|待定|未定|未知", re.IGNORECASE
)
_NAMED_AIRPORT = re.compile(r".*\w.*\(([A-Z]{3})(/[A-Z]{4})?\)|([A-Z]{3}) ?(?:\(| - ).*[a-z].*")
_CLOCK = r"(\d\d?):?(\d\d)"
_CURFEW = re.compile(rf"{_CLOCK}\s*(?:[-\u2013\u2014]|to)\s*{_CLOCK}[\s,;]*", re.ASCII)
_UNITS = re.compile(r"^[$€£¥] ?| ?[$€£¥]$")
_GROUPS = {"point": (".", ", '\u2019"), "comma": (",", ". '\u2019")}
_NUMBERS = {
    name: re.compile(
        rf"([+-]?(?:[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|\d*))(?:[{mark}](\d*))?(e[+-]?\d{{1,3}})?",
        re.ASCII | re.IGNORECASE,
    )
    for name, (mark, groups) in _GROUPS.items()
}


class UnsettledError(ValueError):
    """A value can be read in more than one way, and one option settles all that are like it."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


def plain(cell: object) -> str:
    """Text with full-width characters and special spaces made ordinary."""
    return unicodedata.normalize("NFKC", str(cell)).replace("\u2212", "-")


def parse_name(cell: object) -> str:
    if isinstance(cell, str):
        if re.fullmatch(QUOTED, cell):
            return str(json.loads(cell, strict=False))
        return unicodedata.normalize("NFC", cell).replace("\u00a0", " ")
    if isinstance(cell, bool) or not isinstance(cell, int | float) or cell % 1:
        raise ValueError("is not a name. Format the cell as text, and type it again")
    return str(int(cell))


def in_digits(text: str) -> str:
    """A spreadsheet may write a whole number like 2.27E+08, and drop its last digits."""
    found = EXPONENT.fullmatch(text)
    if found and len(found[2] or "") != int(found[3]):
        raise ValueError("is a number that a spreadsheet has rounded. Export it as text")
    return found[1] + (found[2] or "") if found else text


def name_text(name: str, *, in_list: bool = False) -> str:
    """A name as a cell, in quotes where `parse_name` would otherwise change or skip it."""
    survives = (
        parse_name(trimmed(name)) == name
        and not is_comment(name)
        and not is_total(name)
        and not name.startswith(('"', "##", "```"))
        and name not in ERROR_VALUES
        and "_x" not in name  # a workbook's own escape for characters
        and not (in_list and (name == EMPTY_LIST or is_blank(name) or re.search(r"[\s,;]", name)))
    )
    return name if survives else quoted(name)


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False).replace("_x", "_\\u0078")


def is_blank(cell: object) -> bool:
    """A dash or a word that stands for an empty cell. No number is one."""
    return bool(_BLANK.fullmatch(str(cell)))


def is_pending(cell: object) -> bool:
    return bool(_PENDING.fullmatch(str(cell)))


def is_filler(cell: object) -> bool:
    """What a program or a person writes for no value. Not `none` or `nil`, which may mean 0."""
    return bool(_FILLER.fullmatch(str(cell)))


def is_placeholder(cell: object) -> bool:
    """A cell that stands for no value, or for one that is not known yet."""
    is_awaited = is_pending(cell) or _NOT_YET.fullmatch(str(cell))
    return is_filler(cell) or is_blank(cell) or bool(is_awaited)


def parse_airport(cell: object) -> str:
    """Its code, also from `Stockholm / Arlanda (ARN/ESSA)`, `ARN.` or full-width letters."""
    text = plain(cell) if isinstance(cell, str) and len(cell) < 200 else ""
    found = _NAMED_AIRPORT.fullmatch(text)
    code = (found[1] or found[3]) if found else text.removesuffix(".")
    return code if code and airport_zone(code) else parse_name(cell)


def parse_names(cell: object) -> list[str]:
    if not isinstance(cell, str):
        return [parse_name(cell)]
    return [] if cell == EMPTY_LIST else [parse_name(item) for item in _LIST_ITEM.findall(cell)]


def _flag_word(cell: object) -> str:
    return re.sub(r"([.,]0*)$", "", plain(cell).casefold())


def says_no(cell: object) -> bool:
    return _flag_word(cell) in _FALSE


def says_nothing(cell: object) -> bool:
    """A no, or what people type to fill a cell: a dash, `n/a`, `nil`."""
    is_mark = str(cell) in ("\u2713", "\u2714", "*", "!")
    return says_no(cell) or (key(cell) in _NOTHING and not is_mark)


def parse_flag(cell: object) -> bool:
    word = _flag_word(cell)
    if word not in _TRUE | _FALSE:
        raise ValueError("is not true or false. Write one of them, or yes or no")
    return word in _TRUE


def parse_cancelled(cell: object) -> bool:
    """A flag, or a flight's status."""
    if says_nothing(cell) or says_operating(cell):
        return False
    return says_cancelled(cell) or parse_flag(cell)


def parse_choice(cell: object, choices: tuple[str, ...]) -> str:
    known = {key(choice): choice for choice in choices} | VALUE_ALIASES
    if known.get(key(cell)) not in choices:
        remedy = did_you_mean(str(cell), choices, f"Use one of {', '.join(choices)}")
        raise ValueError(f"is not known. {remedy}")
    return known[key(cell)]


def parse_curfews(cell: object) -> list[dict[str, str]]:
    text = plain(cell)
    if _CURFEW.sub("", text):
        raise ValueError("is not a list of hours. Write it like 23:00-05:00 12:00-13:00")
    return [
        {"from": f"{int(a):02}:{b}", "to": f"{int(c):02}:{d}"}
        for a, b, c, d in _CURFEW.findall(text)
    ]


def readings(cell: object) -> dict[str, float]:
    """By decimal mark, the number that the text is."""
    text = _UNITS.sub("", plain(cell))
    found = {}
    for mark, pattern in _NUMBERS.items():
        parts = pattern.fullmatch(text)
        if parts and re.search(r"\d", parts[1] + (parts[2] or "")):
            whole = re.sub(r"[^\d+-]", "", parts[1])
            found[mark] = float(f"{whole}.{parts[2] or 0}{parts[3] or ''}")
    return found


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark that a sheet's numbers prove, if they prove one and only one."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    proven = {mark for found in map(readings, texts) if len(found) == 1 for mark in found}
    return proven.pop() if len(proven) == 1 else None


def parse_number(cell: object, column: Column, mark: str | None, comma_separated: bool) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    found = readings(cell)
    if not found:
        raise ValueError("is not a number. Write one in digits")
    if mark is None and comma_separated and "," not in str(cell):
        mark = "point"
    if mark in found:
        return found[mark]
    values = set(found.values())
    if column.kind == "whole":
        values = {value for value in values if value.is_integer()} or values
    if len(values) > 1:
        raise UnsettledError(
            f"can be {min(values):g} or {max(values):g}. Give --decimal point or --decimal comma",
            "decimal",
        )
    return values.pop()
