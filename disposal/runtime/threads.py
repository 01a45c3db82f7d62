"""Threads for kernels that release the GIL.

A pool lives for one call, so a forked child never inherits a dead one, as it would numba's own.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from threading import Event
from typing import TypeVar

import numba

from disposal.runtime.errors import InputError, require_range

T = TypeVar("T")
_chosen: ContextVar[int | None] = ContextVar("threads", default=None)
_MOST_AT_ONCE = 3  # more would only queue for the GIL, and take memory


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


class _Stopped(Exception):
    """Ends a job because another has failed, or the user has interrupted."""


def side_by_side(jobs: Sequence[Callable[[Callable[[], None]], T]]) -> list[T]:
    """Run long jobs at once, each free to use every thread, so that one's Python overlaps another's kernels.

    A job is given a function to call now and then, which ends it if the rest have been stopped.
    """
    stop = Event()

    def check() -> None:
        if stop.is_set():
            raise _Stopped

    if min(thread_count(), len(jobs)) == 1:
        return [job(check) for job in jobs]
    pool = ThreadPoolExecutor(min(thread_count(), _MOST_AT_ONCE))
    try:
        futures = [pool.submit(copy_context().run, job, check) for job in jobs]
        for future in as_completed(futures):
            future.result()
        return [future.result() for future in futures]
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
