"""Compile kernels with Numba, and cache them safely.

Numba's own cache misses edits to a callee in another file, and fails where the package cannot be written to. So
the cache lives in the user's cache folder, under a hash of each kernel's module and of all that it imports.
"""

import hashlib
import os
import re
import warnings
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.registry import cpu_target
from platformdirs import user_cache_path

from planners.kernels.linking import make_callable
from planners.stopwatch import STOPWATCH

F = TypeVar("F", bound=Callable[..., Any])


_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^from planners\.([\w.]+) import (.*)", re.MULTILINE)


@cache
def _source(path: Path) -> tuple[bytes, list[Path]]:
    """A module's text, and the modules of this package that it imports."""
    text, imported = path.read_bytes(), []
    for module, members in _IMPORT.findall(text.decode()):
        named = _PACKAGE.joinpath(*module.split("."))
        imported += [named / name for name in re.findall(r"\w+", members)] if named.is_dir() else [named]
    return text, [file for name in imported if (file := name.with_suffix(".py")).is_file()]


@cache
def _fingerprint(module: Path) -> str:
    found = [module]
    for path in found:
        found += [imported for imported in dict.fromkeys(_source(path)[1]) if imported not in found]
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in found:
        digest.update(_source(path)[0])
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path | None:
    folder = Path(os.environ.get("SKYTWIN_CACHE") or user_cache_path("skytwin"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "writable").touch()
    except OSError as error:
        remedy = "Set SKYTWIN_CACHE to a folder that can be written to."
        warnings.warn(
            f"Every run will compile again, since the cache is out of reach ({error}). {remedy}", stacklevel=1
        )
        return None
    return folder


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder / _fingerprint(Path(function.__code__.co_filename))) if folder else usual
    try:
        options |= {"cache": folder is not None, "no_cfunc_wrapper": True, "_nrt": False}
        return numba.njit(error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = usual


def kernel(function: F) -> F:
    """A compiled function for Python and other kernels to call. It cannot allocate, so it counts no references."""
    dispatcher = _dispatcher(function)

    @wraps(function)
    def handle(*arguments: Any) -> Any:
        return dispatcher(*arguments)

    make_callable(handle, dispatcher, copied=False)
    return cast(F, handle)


def inner(function: F) -> F:
    """Compiled when a kernel calls it. Called from Python, it runs as plain Python."""
    make_callable(function, _dispatcher(function, no_cpython_wrapper=True), copied=False)
    return function


def inline(function: F) -> F:
    """As `inner`, and copied into its callers: for what is small or hot."""
    make_callable(function, _dispatcher(function, no_cpython_wrapper=True, forceinline=True), copied=True)
    return function


class _Listener(event.Listener):  # type: ignore[misc]
    def __init__(self, on_start: Callable[[], object], on_end: Callable[[], object] = lambda: None) -> None:
        self._on_start, self._on_end = on_start, on_end

    def on_start(self, _: object) -> None:
        self._on_start()

    def on_end(self, _: object) -> None:
        self._on_end()


def on_first_compile(announce: Callable[[], None]) -> None:
    """Call `announce` once, if the cache turns out to lack a kernel."""
    event.register("numba:compile", _Listener(cache(announce)))


event.register("numba:compiler_lock", _Listener(STOPWATCH.pause, STOPWATCH.resume))


def compile_in_turns(on_start: Callable[[], None], on_end: Callable[[], None]) -> None:
    """Let one process at a time compile or load a kernel, so that the others find it in the cache."""
    from filelock import FileLock

    if folder := cache_folder():
        # Numba's own set-up is half of a first load, and needs no turn.
        cpu_target.target_context.refresh()
        lock = FileLock(folder / "lock")

        def start() -> None:
            if not lock.is_locked:
                on_start()
            lock.acquire(poll_interval=0.005)

        def end() -> None:
            lock.release()
            if not lock.is_locked:
                on_end()

        event.register("numba:compiler_lock", _Listener(start, end))
