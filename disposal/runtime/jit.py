"""How kernels are compiled and cached."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray
from platformdirs import user_cache_path

from disposal.runtime.callees import CalleeCompiler
from disposal.runtime.kernel_cache import KernelCache

Array = NDArray[Any]
Elementwise = Any
"""For a formula that kernels call with floats, and Python with arrays too."""
Function = TypeVar("Function", bound=Callable[..., Any])

# All of fastmath but its promises that nothing is NaN or infinite: both carry meaning here.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_OPTIONS = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
# Callees allocate nothing, and counting references to shared arrays would make threads fight.
# So none may return an array to a kernel, which does count them.
_CALLEE = {"_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": CalleeCompiler, **_OPTIONS}
_PARENT = Path(__file__).parents[2]


def inline(function: Function) -> Function:
    """A routine that kernels call, merged into each of them.

    Loops around it can then vectorise, and a cached kernel runs the same instructions as a fresh one.
    Left as a call, it would be optimised apart in one case only, and round off differently.
    Called from Python it is the plain function, so a formula also serves numpy arrays.
    """
    return register_jitable(forceinline=True, **_CALLEE)(function)


def kernel(function: Function) -> Function:
    """An entry point from Python, cached on disk.

    numba's own cache misses edits to callees in other files and writes beside the source, which
    may be read-only. So the cache lives with the user, under a digest of everything imported.
    """
    folder = _cache_root() / _digest(function.__module__)
    compiled = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        if _is_writable(folder):
            with suppress(RuntimeError):  # numba found no room for its files
                compiled._cache = KernelCache(function)
    finally:
        numba.config.CACHE_DIR = previous
    return compiled


def floats(values: Any, shape: int | tuple[int, ...] | None = None) -> Array:
    """A fresh C-ordered float64 array: any other layout would compile a kernel a second time."""
    return np.array(values if shape is None else np.broadcast_to(values, shape), np.float64, order="C")


def _cache_root() -> Path:
    chosen = os.environ.get("DISPOSAL_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen) if chosen else user_cache_path("disposal")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@cache
def _digest(module: str) -> str:
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _PARENT / f"{name.replace('.', '/')}.py"
        if name not in sources and path.is_file():
            sources[name] = path.read_bytes()
            waiting += [found.decode() for found in re.findall(rb"^from (disposal\S+)", sources[name], re.M)]
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:16]
