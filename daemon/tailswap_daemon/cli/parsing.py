"""Reads a command line without ever repeating a word that could be a secret.

argparse quotes whatever it cannot place, and after a mistyped flag that may be a password.
"""

import argparse
import difflib
import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NoReturn

_LOOKS_LIKE_A_FLAG = re.compile(r"--[a-z][a-z_-]{0,31}|-[a-zA-Z]")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(re.sub(r"ignored explicit argument .*", "takes no value", message))

    def require_known_flags(self, words: Sequence[str]) -> None:
        """Before parsing, or the value of an unknown flag would be read as something else."""
        flags = self._option_string_actions
        for place, word in enumerate(takewhile(lambda word: word != "--", words), 1):
            name = word.partition("=")[0]
            if not re.fullmatch(r"--?[^\s\d.]\S*", name) or name in flags or name[:2] in flags:
                continue
            meant = [flag for flag in flags if flag.startswith(name)]
            if len(meant) == 1:
                continue
            shown = name if _LOOKS_LIKE_A_FLAG.fullmatch(name) else f"word {place}"
            if meant:
                self.error(f"{shown} could be any of {', '.join(meant)}")
            self.error(f"{shown} is not an option. {suggestion(name, flags)}")

    def parse_all(self, words: Sequence[str]) -> argparse.Namespace:
        arguments, rest = self.parse_known_args(words)
        if rest:
            place = len(words) - words[::-1].index(rest[0])
            self.error(f"word {place} is one argument too many. Remove it, or give its option")
        return arguments


def suggestion(word: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(word, list(known), n=1)
    return f"Did you mean {near[0]}?" if near else "See --help"
