"""Compile kernels with numba, and cache them by the content of every source that they can reach.

numba's own cache misses an edit to a callee in another file, and raises where nothing is writable.
"""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Every fast-math flag except those that let the compiler assume away NaN and infinity.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz", "arcp"}, "error_model": "numpy", "nogil": True}
_IMPORT = re.compile(r"^(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)


def cache_folder() -> Path:
    """Return where compiled kernels are kept: `NUMBA_CACHE_DIR`, or the user's cache."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("fe_core", appauthor=False))


@cache
def _source(path: Path, root: Path) -> tuple[str, tuple[Path, ...]]:
    """Return a file's hash and the files under `root` that it imports."""
    text = path.read_text(encoding="utf-8")
    modules = []
    for package, names, plain in _IMPORT.findall(text):
        modules += [plain] if plain else [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    own = {"fe_core", path.relative_to(root).parts[0]}
    stems = [root.joinpath(*module.split(".")) for module in modules if module.partition(".")[0] in own]
    files = (file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py") if file.is_file())
    return hashlib.sha256(text.encode()).hexdigest(), tuple(files)


@cache
def _reachable_hash(path: Path, root: Path) -> str:
    hashes: dict[Path, str] = {}
    waiting = [path]
    while waiting:
        if (file := waiting.pop()) not in hashes:
            hashes[file], imported = _source(file, root)
            waiting += imported
    return hashlib.sha256("".join([numba.__version__, *sorted(hashes.values())]).encode()).hexdigest()[:24]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno
        self._hash = _reachable_hash(Path(file), Path(file).parents[function.__module__.count(".")])

    def get_cache_path(self) -> str:
        return str(cache_folder() / self._hash)

    def get_source_stamp(self) -> str:
        return self._hash

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)


class _CacheFiles(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # type: ignore[list-item]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    """A cache that is only ever a saving: an unwritable or damaged one means compiling again."""

    _impl_class = _CacheFiles  # type: ignore[assignment]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def _cached(dispatcher: Any) -> Any:
    with suppress(OSError, RuntimeError):  # No source to read, as in a frozen program.
        dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


def _compiled(function: Any, **options: bool) -> Any:
    return numba.njit(no_cfunc_wrapper=True, **options, **_OPTIONS)(function)  # type: ignore[call-overload]


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep the result on disk."""
    return _cached(_compiled(function))


def lean_kernel(function: Function) -> Function:
    """As `kernel`, for a function that creates no array. It counts no references, which matters in inner loops."""
    return _cached(_compiled(function, _nrt=False))


def inlined(function: Function) -> Function:
    """As `lean_kernel`, for a small function that is merged into its callers."""
    return _compiled(function, _nrt=False, forceinline=True)


def subroutine(function: Function) -> Function:
    """As `inlined`, without the entry from Python, which is slow to compile. Only a kernel may call it."""
    return _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def is_compiled(function: Any) -> bool:
    """Return whether calling a kernel will need no compilation."""
    if getattr(function, "signatures", True):
        return True
    folder = function._cache.cache_path
    return folder is not None and any(Path(folder).glob(f"*.{function.__name__}-*.nbc"))
