"""Warnings that a task raises on a worker, gathered so that they can be raised again where the user is."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from threading import Lock
from typing import Any

Raised = list[tuple[str, type[Warning]]]
_of_task: ContextVar[Raised | None] = ContextVar("raised", default=None)


class _Listener:
    """Diverts the process's warnings for as long as any task runs in it.

    `warnings.catch_warnings` serves one thread only, and a worker may run a task on each of several.
    """

    def __init__(self) -> None:
        self._lock, self._tasks, self._undo = Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._tasks:
                self._divert()
            self._tasks += 1

    def __exit__(self, *_: Any) -> None:
        with self._lock:
            self._tasks -= 1
            if not self._tasks:
                self._undo.close()

    def _divert(self) -> None:
        self._undo.enter_context(warnings.catch_warnings())
        for category in (UserWarning, RuntimeWarning):  # the worker may have met the same one in an earlier run
            warnings.simplefilter("always", category)
        show_as_usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **options: Any) -> None:
            if (raised := _of_task.get()) is None:
                show_as_usual(message, category, *place, **options)
            elif (str(message), category) not in raised:
                raised.append((str(message), category))

        warnings.showwarning = show


_LISTENER = _Listener()


@contextmanager
def gathered_warnings() -> Iterator[Raised]:
    """The text and category of each warning that the block raises, once each. None of them is shown here."""
    raised: Raised = []
    token = _of_task.set(raised)
    try:
        with _LISTENER:
            yield raised
    finally:
        _of_task.reset(token)
