"""Days of the week as timetables write them. Monday is 1."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property

from tailswap_daemon.intake.tables.cells import in_digits, is_placeholder, plain
from tailswap_daemon.intake.tables.columns import key, unaccented

Days = frozenset[int]

WEEK: Days = frozenset(range(1, 8))
NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

# A word names the day whose name it starts, if that is only one.
_LANGUAGES = [
    names.split()
    for names in (
        "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
        "montags dienstags mittwochs donnerstags freitags samstags sonntags",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miercoles jueves viernes sabados domingos",
        "l m x j v s d",
        "segundas tercas quartas quintas sextas sabados domingos",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    )
]
_INITIALS = ["".join(name[0] for name in names) for names in _LANGUAGES]
_CHINESE = str.maketrans("一二三四五六日天至到", "12345677--", "周週星期每")
_DAILY = r"daily|dly|every ?day|all( days)?|taglich|tgl|quotidien|tous les jours|diari[oa](mente)?"
_WHOLE = {
    re.compile(rf"{_DAILY}|todos (los|os) dias|每天|每日"): WEEK,
    re.compile(r"week ?days|mtwtf|工作日"): frozenset(range(1, 6)),
    re.compile(r"week ?ends?|周末"): frozenset({6, 7}),
}
_EXCEPT = re.compile(
    rf"(?:(?:{_DAILY}|d)\.?,? ?)?"
    r"(?:(?:except[oe]?|exceto|excl?|ex|ausser|sauf)\.? ?|x ?(?=\d|\w\w))(?P<days>.+)"
)
_GAPS = "._-*\u00b7 0"
_UNREADABLE = "is not days of the week. Write them like 1.3.5.. or Mon Wed Fri"


class DayReader:
    """Reads one column, whose cells together show its language and what a dash or a 1 means."""

    def __init__(self, cells: Iterable[object], heading: str = "") -> None:
        self._texts = {_text(cell) for cell in cells}
        self._starts_on_sunday = bool(re.search("smtwtfs|sun(day)?(to)?sat", key(heading)))

    def read(self, cell: object) -> Days:
        text = _text(cell)
        for pattern, days in _WHOLE.items():
            if pattern.fullmatch(text):
                return days
        if (placed := self._by_position(text)) is not None:
            return placed
        if found := _EXCEPT.fullmatch(text):
            return WEEK - self._listed(found["days"])
        return self._listed(text)

    @cached_property
    def _is_binary(self) -> bool:
        return any(re.fullmatch(r"[01]{2,7}", text) for text in self._texts)

    @cached_property
    def _has_dashed_lists(self) -> bool:
        return any(re.fullmatch(r"-\d.*|.*\d-|.*--.*|.*\d-\d-\d.*", text) for text in self._texts)

    @cached_property
    def _languages(self) -> list[list[str]]:
        said = {word for text in self._texts for word in re.findall("[a-z]+", text)}
        counts = [sum(bool(_run_of(word, names)) for word in said) for names in _LANGUAGES]
        if said <= {"m", "s"}:  # which are not enough to make it Spanish
            return _LANGUAGES[:1]
        return [names for names, n in zip(_LANGUAGES, counts, strict=True) if n == max(counts)]

    def _by_position(self, text: str) -> Days | None:
        """Seven places: `1.3.5..`, `1010100`, `YNYNYNN`, `M-W-F--`."""
        if text.isdigit() and ("0" in text or (self._is_binary and set(text) == {"1"})):
            text = text.zfill(7)  # a spreadsheet drops the zeros in front
        if len(text) != 7:
            return None
        marks = {day: mark for day, mark in enumerate(text, 1) if mark not in _GAPS + "n"}
        if set(marks.values()) in ({"1"}, {"y"}, {"x"}, set()):
            return _from_sunday(marks) if self._starts_on_sunday else frozenset(marks)
        for week in ("1234567", *_INITIALS):
            if all(week[day - 1] == mark for day, mark in marks.items()):
                return frozenset(marks)
        if all("smtwtfs"[day - 1] == mark for day, mark in marks.items()):
            return _from_sunday(marks)
        return None

    def _listed(self, text: str) -> Days:
        text = re.sub(r"-feiras?\b", "", text).translate(_CHINESE)
        text = re.sub(r"\.? ?(?:-|\b(?:to|thru|through|bis|au?)\b) ?(?=\w)", "-", text)
        text = re.sub(r"\b(?:and|und|et|y|e)\b", " ", text)
        readings = set[Days]()
        for names in self._languages:
            with suppress(ValueError):
                readings.add(self._in_language(text, names))
        if len(readings) != 1:
            raise ValueError(_UNREADABLE)
        return readings.pop()

    def _in_language(self, text: str, names: list[str]) -> Days:
        days = set[int]()
        for item in re.findall(r"[^\s,;/.+&_*\u00b7\u3001]+", text):
            runs = [_run_of(word, names) for word in item.split("-") if word]
            if not all(runs):
                raise ValueError(_UNREADABLE)
            is_list = self._has_dashed_lists and item[-1:] not in "abcdefghijklmnopqrstuvwxyz"
            if [len(run) for run in runs] == [1, 1] and not is_list:
                (first,), (last,) = runs
                runs = [[(first + n - 1) % 7 + 1 for n in range((last - first) % 7 + 1)]]
            days.update(*runs)
        if not days:
            raise ValueError(_UNREADABLE)
        return frozenset(days)


def _from_sunday(places: Iterable[int]) -> Days:
    return frozenset((place - 2) % 7 + 1 for place in places)


def _text(cell: object) -> str:
    text = plain(cell)[:200]
    with suppress(ValueError):  # A rounded one is then no days.
        text = in_digits(text)
    text = unaccented(text.casefold()).replace("\u2026", "...")
    return re.sub(r"^(\d+)\.0$", r"\1", re.sub("[\u2013\u2014]", "-", text))


def _run_of(word: str, names: list[str]) -> list[int]:
    """The days of one word: `wed`, `135`, or names that run together, as in `mwf` and `tuth`."""
    if re.fullmatch("[1-7]{1,7}", word):
        return list(map(int, word)) if len(set(word)) == len(word) else []
    shortest = 1 if names is _LANGUAGES[0] else min(len(names[0]), 2)
    for length in range(min(len(word), 12), shortest - 1, -1) if len(word) <= 21 else ():
        days = [day for day, name in enumerate(names, 1) if name.startswith(word[:length])]
        rest = _run_of(word[length:], names) if len(days) == 1 and word[length:] else []
        if len(days) == 1 and (length == len(word) or (rest and rest[0] > days[0])):
            return days + rest
    return []


def holds_days(cells: list[object]) -> bool:
    """Whether most of a column is days of the week."""
    sample = {cell for cell in cells[:50] if not is_placeholder(cell)}
    reader = DayReader(sample)
    count = 0
    for cell in sample:
        with suppress(ValueError):
            reader.read(cell)
            count += 1
    return 2 * count >= len(sample)


def week_of(titles: Mapping[int, object]) -> list[int]:
    """The positions of seven headings that are the days, Monday first."""
    keys = {position: key(title).translate(_CHINESE) for position, title in titles.items() if title}
    for names in _LANGUAGES:
        runs = {
            n: _run_of(re.sub(r"^(day|d)(?=\d$)|feira$", "", x), names) for n, x in keys.items()
        }
        found = sorted((run[0], position) for position, run in runs.items() if len(run) == 1)
        if [day for day, _ in found] == sorted(WEEK):
            return [position for _, position in found]
    initials = "".join(text if len(text) == 1 else " " for text in keys.values())
    for week in (*_INITIALS, "smtwtfs"):
        if (start := initials.find(week)) >= 0:
            positions = list(keys)[start : start + 7]
            return positions if week in _INITIALS else [*positions[1:], positions[0]]
    return []
