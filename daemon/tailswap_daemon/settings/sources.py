"""Reads the settings: flags, over the environment, over a TOML file, over the defaults.

No message made here repeats a value, so none can show a secret.
"""

import argparse
import os
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import SecretStr, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from tailswap_daemon.settings.groups import Settings
from tailswap_daemon.settings.kinds import Group
from tailswap_daemon.settings.variables import is_from_kubernetes, nearest
from tailswap_solver import Fault, InputError
from tailswap_solver.internal import did_you_mean, quote

GROUPS: tuple[type[Group], ...] = Settings.__bases__

_VARIABLE = "TAILSWAP_"
_CONFIG = f"{_VARIABLE}CONFIG"
_FROM_FILE = "_file"
_MAX_FILE_BYTES = 1 << 20


class _Given(NamedTuple):
    key: str
    value: Any
    where: str
    """The setting as the user wrote it."""
    folder: Path = Path()
    """What a relative path starts from."""


def add_settings_options(parser: argparse.ArgumentParser, *groups: type[Group]) -> None:
    """Add `--config` and the flags of `groups`, or of all. Only those groups are then read."""
    parser.add_argument(
        "--config",
        metavar="FILE",
        help="TOML file of settings. Variables such as TAILSWAP_KAFKA override it, and flags both",
    )
    groups = groups or GROUPS
    parser.set_defaults(settings_groups=groups)
    for group in groups:
        section = parser.add_argument_group(group.__doc__)
        for name, field in group.model_fields.items():
            section.add_argument(_flag(name), default=None, **_flag_options(field))
            if _is_secret(name):
                text = f"File that holds it: {field.description}"
                section.add_argument(_flag(name + _FROM_FILE), metavar="FILE", help=text)


def load_settings(
    arguments: argparse.Namespace, environment: Mapping[str, str] = os.environ
) -> Settings:
    """The settings for a command, or `InputError` with every fault."""
    wanted = {name for group in arguments.settings_groups for name in group.model_fields}
    config = arguments.config or environment.get(_CONFIG)
    faults: list[Fault] = []
    chosen: dict[str, _Given] = {}
    for source in (
        _from_toml(Path(config), faults) if config else (),
        _from_environment(environment, faults),
        _from_flags(arguments, wanted, faults),
    ):
        layer: dict[str, _Given] = {}
        for given in source:
            name = _keys()[given.key]
            if name in layer:
                faults.append(Fault("", given.where, f"clashes with {layer[name].where}. Keep one"))
            if name in wanted:
                layer[name] = given
        chosen |= layer
    return _build(chosen, faults)


def _build(chosen: dict[str, _Given], faults: list[Fault]) -> Settings:
    values = {}
    for name, given in chosen.items():
        try:
            values[name] = _value(name, given)
        except ValueError as error:
            faults.append(Fault("", given.where, str(error)))
    try:
        settings = Settings(**values)
    except ValidationError as error:
        faults += [_fault(detail, chosen) for detail in error.errors()]
    except InputError as error:
        # Settings that clash may only be an echo of one that could not be read.
        faults = faults or list(error.faults)
    if faults:
        raise InputError(faults)
    return settings


def _from_toml(path: Path, faults: list[Fault]) -> Iterator[_Given]:
    try:
        table = tomllib.loads(_read(path))
    except tomllib.TOMLDecodeError as error:
        place = str(error).rpartition("(")[2].rstrip(")")
        raise InputError(f"is not TOML {place}. Check the quotes there", str(path)) from None
    except (ValueError, RecursionError) as error:
        raise InputError(str(error), str(path)) from None
    for key, value in table.items():
        where = f"{path}: {quote(key)[1:-1]}"
        if isinstance(value, dict):
            faults.append(Fault("", where, "is a table. Write every setting at the top level"))
        elif key in _keys():
            yield _Given(key, value, where, path.parent)
        else:
            remedy = did_you_mean(key, _keys(), "Remove it")
            faults.append(Fault("", where, f"is not a setting. {remedy}"))


def _from_environment(environment: Mapping[str, str], faults: list[Fault]) -> Iterator[_Given]:
    for variable, value in environment.items():
        if not variable.upper().startswith(_VARIABLE) or not value:
            continue
        key = variable[len(_VARIABLE) :].lower()
        if variable.startswith(_VARIABLE) and key in _keys():
            yield _Given(key, value, variable)
        elif variable != _CONFIG and not is_from_kubernetes(key, value):
            remedy = f"Did you mean {_VARIABLE}{nearest(key, [*_keys(), 'config']).upper()}?"
            faults.append(Fault("", variable, f"is not a setting. {remedy}"))


def _from_flags(
    arguments: argparse.Namespace, wanted: set[str], faults: list[Fault]
) -> Iterator[_Given]:
    for key, name in _keys().items():
        if name not in wanted or (value := getattr(arguments, key)) is None:
            continue
        if key == name and _is_secret(name):
            remedy = f"Use {_flag(name + _FROM_FILE)} or {_VARIABLE}{name.upper()}"
            faults.append(Fault("", _flag(key), f"would show in the list of processes. {remedy}"))
        else:
            yield _Given(key, value, _flag(key))


def _value(name: str, given: _Given) -> Any:
    kinds = _kinds(Settings.model_fields[name])
    value = given.value
    if given.key != name:
        value = _read(given.folder / os.path.expanduser(str(value))).rstrip("\r\n")  # noqa: PTH111
    if value == "" and (_is_secret(name) or Path in kinds):
        raise ValueError("is empty. Fill it in, or leave the setting out")
    if isinstance(value, bool) and bool not in kinds:
        raise ValueError("cannot be true or false. Give it a value")
    if isinstance(value, str) and Path in kinds:
        return given.folder / os.path.expanduser(value)  # noqa: PTH111 (pathlib's can raise)
    return value


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_FILE_BYTES + 1)
        if len(content) > _MAX_FILE_BYTES:
            raise ValueError("the file is over 1 MiB. Check the path")
        return content.decode("utf-8-sig")
    except OSError as error:
        raise ValueError(f"the file cannot be read ({error.strerror}). Check the path") from None
    except UnicodeDecodeError:
        raise ValueError("the file is not UTF-8. Save it as that") from None


def _fault(detail: ErrorDetails, chosen: dict[str, _Given]) -> Fault:
    name = str(detail["loc"][0]) if detail["loc"] else ""
    if detail["type"] == "value_error":
        message = str(detail["ctx"]["error"])
    elif detail["type"] == "path_not_file":
        message = "there is no such file. Check the path"
    else:
        message = detail["msg"].removeprefix("Input ").removeprefix("String ")
        message = message.partition(", unable")[0].replace("a valid tuple", "a list")
    return Fault("", chosen[name].where if name in chosen else name, message)


def _flag_options(field: FieldInfo) -> dict[str, Any]:
    kinds = _kinds(field)
    if SecretStr in kinds:
        # Taken only to be refused: argparse would repeat the secret in its own complaint.
        return {"help": argparse.SUPPRESS}
    text = (field.description or "").replace("%", "%%")
    if bool in kinds:
        return {"help": text, "action": argparse.BooleanOptionalAction}
    if default := _shown_default(field):
        text += f" Default: {default}"
    choices = [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    metavar = "FILE" if Path in kinds else "N" if {int, float} & set(kinds) else "TEXT"
    return {"help": text, "metavar": "|".join(choices) or metavar}


def _shown_default(field: FieldInfo) -> str:
    default = field.default
    if isinstance(default, tuple):
        return ",".join(default)
    return f"{default:g}" if isinstance(default, float) else "" if default is None else str(default)


def _kinds(field: FieldInfo) -> list[Any]:
    """Every type that the field's annotation mentions."""
    kinds: list[Any] = [field.annotation]
    for kind in kinds:
        kinds += [part for part in get_args(kind) if isinstance(part, type) or get_origin(part)]
    return kinds


def _is_secret(name: str) -> bool:
    return SecretStr in _kinds(Settings.model_fields[name])


@cache
def _keys() -> dict[str, str]:
    """Each key that a user may write, and the setting that it gives."""
    names = Settings.model_fields
    return {name: name for name in names} | {n + _FROM_FILE: n for n in names if _is_secret(n)}


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")
