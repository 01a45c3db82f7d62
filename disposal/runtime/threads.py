"""Threads for kernels that release the GIL.

A pool lives for one call, so a forked child never inherits a dead one, as it would numba's own.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import numba

from disposal.runtime.errors import InputError, require_range

T = TypeVar("T")
_chosen: ContextVar[int | None] = ContextVar("threads", default=None)


@contextmanager
def use_threads(count: int | None) -> Iterator[None]:
    """Run a block on `count` threads. Results never depend on the count.

    The default is `DISPOSAL_THREADS`, or else every core that the process may use.
    """
    if count is not None:
        require_range("threads", count, 1, 1024)
    token = _chosen.set(count or _chosen.get())
    try:
        yield
    finally:
        _chosen.reset(token)


def thread_count() -> int:
    setting = str(_chosen.get() or os.environ.get("DISPOSAL_THREADS") or numba.config.NUMBA_NUM_THREADS)
    if not setting.isdecimal() or int(setting) < 1:
        raise InputError(f"DISPOSAL_THREADS: must be a whole number above zero, not {setting!r}")
    return int(setting)


def map_slices(work: Callable[[slice], T], count: int, size: int) -> list[T]:
    """Call `work` on consecutive slices of `range(count)`, and return the answers in order."""
    slices = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    workers = min(thread_count(), len(slices))
    if workers <= 1:
        return [work(part) for part in slices]
    # A worker that calls this again stays on its own thread.
    pool = ThreadPoolExecutor(workers, initializer=_chosen.set, initargs=(1,))
    try:
        return list(pool.map(work, slices))
    finally:
        pool.shutdown(cancel_futures=True)
