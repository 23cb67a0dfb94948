import threading
import time

import pytest

from bipartite_recovery.linalg.threads import thread_map


@pytest.mark.parametrize("threads", ["1", "2", "5"])
@pytest.mark.parametrize("count", [0, 1, 3, 200])
def test_results_come_in_order(monkeypatch, threads, count):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)

    def square(i):
        time.sleep(0.002 * (i == 0))
        return i * i

    assert thread_map(square, iter(range(count))) == [i * i for i in range(count)]


def test_the_caller_is_one_of_the_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    together = threading.Barrier(3, timeout=30)

    def meet(_):
        together.wait()
        return threading.get_ident()

    threads = set(thread_map(meet, range(6)))
    assert len(threads) == 3 and threading.get_ident() in threads


@pytest.mark.parametrize("in_caller", [True, False])
@pytest.mark.parametrize("failure", [IndexError, KeyboardInterrupt])
def test_a_failure_is_raised_and_stops_the_work(monkeypatch, in_caller, failure):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    caller, before, done = threading.get_ident(), threading.active_count(), []

    def work(i):
        if (threading.get_ident() == caller) == in_caller:
            raise failure
        time.sleep(0.005)
        done.append(i)

    with pytest.raises(failure):
        thread_map(work, range(2000))
    assert len(done) < 1000
    assert threading.active_count() == before
