import threading

import pytest

from analysis.errors import InputError
from app.gui.jobs import JobPool


@pytest.fixture
def pool(qtbot):
    pool = JobPool()
    yield pool
    pool.close()


def held(pool, results, key="key"):
    """Starts a job that ignores cancelling, and returns the event that lets it end."""
    started, release = threading.Event(), threading.Event()
    pool.submit(key, "", lambda _: (started.set(), release.wait(20), "old")[2], results.append)
    assert started.wait(20)
    return release


@pytest.mark.parametrize(("interrupt", "delivered"), [(True, ["new"]), (False, ["old", "new"])])
def test_a_stale_result_never_follows_a_newer_one(qtbot, pool, interrupt, delivered):
    results = []
    release = held(pool, results)
    pool.submit("key", "", lambda _: "replaced", results.append, interrupt=interrupt)
    pool.submit("key", "", lambda _: "new", results.append, interrupt=interrupt)
    release.set()
    qtbot.waitUntil(lambda: not pool.busy())
    assert results == delivered


def test_a_job_shows_progress_and_stops_when_cancelled(qtbot, pool):
    results, ended = [], threading.Event()

    def endless(progress):
        try:
            while not ended.wait(0.005):
                progress(0.25, "Working")
        finally:
            ended.set()

    pool.submit("key", "", endless, results.append, results.append)
    qtbot.waitUntil(lambda: pool.active()[0].fraction == 0.25)
    pool.cancel()
    assert ended.wait(20)
    qtbot.wait(20)
    assert results == [] and not pool.busy()


def test_results_arrive_on_the_gui_thread_and_failures_as_words(qtbot, pool):
    def fail(progress):
        raise InputError("No rate.")

    seen = {}
    pool.submit("a", "", lambda _: {1: 2}, lambda r: seen.update(a=(r, threading.current_thread())))
    pool.submit("b", "", fail, print, lambda message: seen.update(b=message))
    qtbot.waitUntil(lambda: not pool.busy())
    assert seen == {"a": ({1: 2}, threading.main_thread()), "b": "No rate."}
