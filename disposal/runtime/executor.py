"""The one seam through which independent tasks run: on threads, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from disposal.runtime.checkpoints import Arrays, Journal
from disposal.runtime.errors import InputError
from disposal.runtime.threads import map_slices, use_threads

Task = TypeVar("Task")
Progress = Callable[[float, str], None]
"""Told the share of the work that is done, and what is under way."""

_client: ContextVar[Any] = ContextVar("client", default=None)
_CONNECT_SECONDS = 10


@contextmanager
def use_scheduler(scheduler: Any) -> Iterator[None]:
    """Run a block's maps, ensembles, fleets and Monte Carlo runs on a Dask cluster.

    `scheduler` is an address or a `distributed.Client`. Every worker needs the same `disposal`.
    """
    client = _connect(scheduler) if isinstance(scheduler, str) else scheduler
    token = _client.set(client or _client.get())
    try:
        yield
    finally:
        _client.reset(token)
        if client is not scheduler:
            client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler: needs Dask; install the project with its extra, as ".[dask]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: no Dask scheduler answers at {address} ({error})") from None


def run_tasks(
    work: Callable[[Task], Arrays],
    tasks: Sequence[Task],
    label: str,
    journal: Journal | None = None,
    progress: Progress | None = None,
) -> list[Arrays]:
    """`work` on each task, in the tasks' order. It must be picklable, and depend on nothing else.

    Each answer is kept in the journal under a digest of its task, as soon as it is known.
    """
    journal = journal or Journal()
    keys = journal.keys([(label, task) for task in tasks])
    answers = {k: found for k, key in enumerate(keys) if (found := journal.recall(key)) is not None}
    waiting = [k for k in range(len(tasks)) if k not in answers]

    def finish(k: int, answer: Arrays) -> None:
        journal.keep(keys[k], answer)
        answers[k] = answer
        if progress:
            progress(len(answers) / len(tasks), label)

    if (client := _client.get()) is None:
        map_slices(lambda part: finish(waiting[part.start], work(tasks[waiting[part.start]])), len(waiting), 1)
    else:
        from distributed import as_completed

        # Tasks travel in the graph, never scattered, so the scheduler can redo those of a lost worker.
        futures = {client.submit(_on_one_thread, work, tasks[k], pure=False): k for k in waiting}
        try:
            for future in as_completed(futures, loop=client.loop):
                finish(futures[future], future.result())
        finally:
            client.cancel(list(futures))
    return [answers[k] for k in range(len(tasks))]


def _on_one_thread(work: Callable[[Task], Arrays], task: Task) -> Arrays:
    with use_threads(1):  # the cluster already runs a task on each core
        return work(task)
