"""The one seam through which independent tasks run: on threads, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any, TypeVar

from disposal.runtime.checkpoints import Arrays, Journal
from disposal.runtime.parallel.cluster import connected, run_on
from disposal.runtime.parallel.threads import map_slices

Task = TypeVar("Task")
Progress = Callable[[float, str], None]
"""Told the share of the work that is done, and what is under way."""

_client: ContextVar[Any] = ContextVar("client", default=None)


@contextmanager
def use_scheduler(scheduler: Any) -> Iterator[None]:
    """Run the maps, Monte Carlo verifications, fleets and simulations of a `with` block on a Dask cluster.

    Args:
        scheduler: The scheduler's address, or a `distributed.Client`. With None the work stays on this machine.

    Raises:
        CouldNotFinish: A worker lacks this same `disposal`, the cluster stays without workers, or the scheduler is
            lost.
    """
    with nullcontext(_client.get()) if scheduler is None else connected(scheduler) as client:
        token = _client.set(client)
        try:
            yield
        finally:
            _client.reset(token)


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

    def run_here(part: slice) -> None:
        k = waiting[part.start]
        finish(k, work(tasks[k]))

    if (client := _client.get()) is None:
        map_slices(run_here, len(waiting), 1)
    else:
        run_on(client, work, [tasks[k] for k in waiting], lambda k, answer: finish(waiting[k], answer))
    return [answers[k] for k in range(len(tasks))]
