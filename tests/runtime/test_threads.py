from threading import Barrier

import pytest

from disposal.runtime.lazy import lazy
from disposal.runtime.threads import map_slices, side_by_side, thread_count, use_threads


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
