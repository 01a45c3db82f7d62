"""The two decorators by which functions are compiled: `kernel` and `inline`."""

import pkgutil
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from disposal.runtime.compiler.cache import keep_on_disk
from disposal.runtime.errors import InputError

Array = NDArray[Any]
Elementwise = Any
"""For a formula that kernels call with floats, and Python with arrays too."""
Function = TypeVar("Function", bound=Callable[..., Any])


def _if_known(**options: Any) -> dict[str, Any]:
    """Those of numba's undocumented options that this version has. They only make kernels faster."""
    try:
        known = pkgutil.resolve_name("numba.core.cpu:CPUTargetOptions")
    except (ImportError, AttributeError):
        return {}
    return {name: value for name, value in options.items() if hasattr(known, name)}


# All of fastmath but its promises that nothing is NaN or infinite: both carry meaning here.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_OPTIONS = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"} | _if_known(no_cfunc_wrapper=True)
# Callees allocate nothing, and counting references to shared arrays would make threads fight.
# So none may return an array to a kernel, which does count them.
_CALLEE_OPTIONS = _OPTIONS | _if_known(_nrt=False)


def inline(function: Function) -> Function:
    """A routine that kernels call, merged into each of them.

    Loops around it can then vectorise, and a cached kernel runs the same instructions as a fresh one.
    Left as a call, it would be optimised apart in one case only, and round off differently.
    Called from Python it is the plain function, so a formula also serves numpy arrays.
    """
    return register_jitable(forceinline=True, **_CALLEE_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """An entry point from Python, which is compiled on its first call and then kept on disk."""
    compiled: Any = _refuse_to_interpret
    if not numba.config.DISABLE_JIT:
        compiled = numba.njit(**_OPTIONS)(function)
        keep_on_disk(compiled)
    return compiled


def _refuse_to_interpret(*_: Any) -> NoReturn:
    raise InputError("NUMBA_DISABLE_JIT: is set, but the kernels of disposal run only when compiled, so unset it")


def floats(values: Any, shape: int | tuple[int, ...] | None = None) -> Array:
    """A fresh C-ordered float64 array: any other layout would compile a kernel a second time."""
    return np.array(values if shape is None else np.broadcast_to(values, shape), np.float64, order="C")
