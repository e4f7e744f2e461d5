"""A cache of machine code that cannot be stale.

numba looks only at a kernel's own file, although it compiles in the functions and constants of
others. Here a kernel's folder is named by a hash of every source that its module imports, directly
or not, so changed code never finds the old folder.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

from numba import config
from numba.core import caching
from numba.misc.appdirs import user_cache_dir

from tailswap_solver._errors import TailswapError

# Parsing every source would add a tenth of a second to each start. Imports are never relative.
_IMPORT = re.compile(r"^ *(?:from (\S+) )?import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _source(top: Path, module: str) -> bytes:
    """Empty for a name that is not a module under `top`."""
    path = top.joinpath(*module.split("."))
    files = (path.with_suffix(".py"), path / "__init__.py")
    return next((file.read_bytes() for file in files if file.is_file()), b"")


@cache
def _imports(top: Path, package: str, module: str) -> set[str]:
    names = set()
    for parent, listed in _IMPORT.findall(_source(top, module).decode()):
        names.add(parent)
        names.update(f"{parent}.{name}".lstrip(".") for name in re.findall(r"[\w.]+", listed))
    return {name for name in names if name.partition(".")[0] == package and _source(top, name)}


@cache
def _folder(module: str) -> str:
    package = module.partition(".")[0]
    top = Path(sys.modules[package].__path__[0]).parent
    used = [module]
    for name in used:
        used += sorted(_imports(top, package, name).difference(used))
    digest = hashlib.sha256(b"\0".join(_source(top, name) for name in used))
    return os.fspath(_writable_root(top / package) / digest.hexdigest()[:24])


@cache
def _writable_root(package: Path) -> Path:
    chosen = [Path(config.CACHE_DIR)] if config.CACHE_DIR else []
    parents = [*chosen, package / "__pycache__", Path(user_cache_dir("tailswap"))]
    for parent in parents:
        with suppress(OSError):
            (parent / "kernels").mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / "kernels").close()
            return parent / "kernels"
    raise TailswapError(
        f"the compiled solver cannot be kept in {' or '.join(map(str, parents))}. "
        "Set NUMBA_CACHE_DIR to a folder that this user may write to"
    )


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Self:
        locator = cls(function, file)
        locator._cache_path = _folder(function.__module__)
        return locator

    def get_source_stamp(self) -> None:
        """The folder's name has said it all, so a copy of the sources can share it."""


class _Implementation(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Implementation
