"""The model file: two trees as JSON. Loading one runs none of its content."""

import hashlib
import json
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from tailswap_ml._features import FEATURES, Part
from tailswap_ml._tree import Tree
from tailswap_solver import InputError, to_data
from tailswap_solver.internal import Record, quote, read_json, validate

BUILT_IN = Path(__file__).with_name("default_model.json")


class Model(Record):
    """A tree that is left out has no opinion."""

    format: Literal["tailswap-model"] = "tailswap-model"
    version: Literal[1] = 1
    connections: Tree | None = None
    """Will this connection turn short?"""
    aircraft: Tree | None = None
    """Will recovery change this aircraft's flying?"""

    @model_validator(mode="after")
    def _knows_the_features(self) -> Self:
        for part, known in FEATURES.items():
            tree = self.tree(part)
            for node in tree.nodes if tree else ():
                if node.feature not in (None, *known):
                    raise ValueError(
                        f"{part}: {quote(node.feature)} is not a feature that this release has. "
                        "Train the model again, or upgrade Tailswap"
                    )
        return self

    def tree(self, part: Part) -> Tree | None:
        return self.connections if part == "connections" else self.aircraft

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(model_text(self).encode()).hexdigest()[:8]


def read_model(path: str | PathLike[str]) -> Model:
    data = read_json(path)
    require_format(data, "model", str(path))
    return validate(Model, data, str(path))


@cache
def built_in_model() -> Model:
    return read_model(BUILT_IN)


def require_format(data: object, kind: str, source: str) -> None:
    """Refuses the wrong kind or version of file in one line, rather than field by field."""
    if not isinstance(data, dict) or data.get("format") != f"tailswap-{kind}":
        raise InputError(f"is not a Tailswap {kind}. Check the path", source)
    version = data.get("version")
    if version != 1 or version is True:
        message = f"version: {quote(version)} is not known to this release. Upgrade Tailswap"
        raise InputError(message, source)


def model_text(model: Model) -> str:
    """One node a line."""
    return (
        json.dumps(to_data(model)).replace('{"score"', '\n  {"score"').replace(" \n", "\n") + "\n"
    )
