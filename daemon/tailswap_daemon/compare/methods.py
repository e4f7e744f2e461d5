"""A method with its switches, written as one word: `crg:no-inequality`, `arc:30:cbc`."""

from dataclasses import replace
from typing import get_args

from tailswap_daemon.planning import SolveSettings
from tailswap_daemon.planning.solving import Method
from tailswap_solver import InputError
from tailswap_solver.internal import did_you_mean, quote

METHODS: tuple[str, ...] = get_args(Method)
USUAL = ("crg", *(method for method in METHODS if method not in ("crg", "arc")))
"""The others are measured against the first. The arc model is too slow to run unasked."""


def settings_for(word: str, common: SolveSettings) -> SolveSettings:
    method, *switches = word.split(":")
    if method not in METHODS:
        remedy = did_you_mean(method, METHODS, f"Use one of {', '.join(METHODS)}")
        raise InputError(f"{quote(method)} is not a method. {remedy}")
    settings = replace(common, method=method)
    for switch in switches:
        if method != "arc" and switch == "no-inequality":
            settings = replace(settings, valid_inequality=False)
        elif method == "arc" and switch in ("highs", "cbc"):
            settings = replace(settings, engine=switch)
        elif method == "arc" and switch.isdecimal() and len(switch) < 6 and int(switch) > 0:
            settings = replace(settings, copy_minutes=int(switch))
        else:
            known = "minutes between copies, highs or cbc" if method == "arc" else "no-inequality"
            raise InputError(f"{quote(switch)} is not a switch of {method}. Use {known}")
    return settings
