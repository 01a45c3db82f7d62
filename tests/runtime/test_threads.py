import sys
import threading
from threading import Barrier

import pytest

from disposal.runtime.parallel.threads import lazy, map_slices, side_by_side, thread_count, use_threads


def test_lazy_attributes_are_worked_out_once_and_on_several_threads_at_once():
    meeting = Barrier(2, timeout=30)

    class Batch:
        @lazy
        def arrival(self):
            return meeting.wait()

    batches = [Batch(), Batch()]
    with use_threads(2):
        found = map_slices(lambda part: batches[part.start].arrival, 2, 1)
    assert sorted(found) == [0, 1]
    assert [batch.arrival for batch in batches] == found


def test_jobs_side_by_side_keep_their_order_and_every_thread():
    with use_threads(5):
        assert side_by_side([lambda check, k=k: (k, thread_count()) for k in range(4)]) == [(k, 5) for k in range(4)]


def test_a_job_that_fails_stops_the_others():
    begun = Barrier(2, timeout=30)

    def endless(check):
        begun.wait()
        while True:
            check()

    def failing(check):
        begun.wait()
        raise KeyError("lost")

    with use_threads(2), pytest.raises(KeyError, match="lost"):
        side_by_side([endless, failing])


@pytest.mark.parametrize("spread", [lambda work: map_slices(work, 2, 1), lambda work: side_by_side([work] * 2)])
def test_ctrl_c_ends_long_tasks_even_where_it_cannot_break_a_wait(spread, monkeypatch):
    """On Windows an interrupt arrives only when a wait times out. This stands in for that."""
    begun, plain_wait, main = Barrier(3, timeout=30), threading.Event.wait, threading.current_thread()
    waits = []

    def wait(event, timeout=None):
        if threading.current_thread() is main and sys._getframe(1).f_code.co_name != "start":
            waits.append(timeout)
            begun.wait()
            raise KeyboardInterrupt
        return plain_wait(event, timeout)

    def endless(_):
        begun.wait()
        while True:
            map_slices(lambda part: None, 1, 1)

    monkeypatch.setattr(threading.Event, "wait", wait)
    with use_threads(2), pytest.raises(KeyboardInterrupt):
        spread(endless)
    assert 0 < waits[0] < 1
