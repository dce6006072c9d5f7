"""Solves share processes, and each gets its own result."""

import multiprocessing
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import matchd


def solves_own_market(name):
    return all(matchd.solve({name: [n]}, {n: [name]}).by_doctor() == {name: n} for n in range(20))


@pytest.fixture
def started(monkeypatch):
    """The processes that the package starts, from when it has none."""
    matchd._workers.run.__self__._stop_idle()
    processes = []
    start = subprocess.Popen

    def record(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", record)
    return processes


def test_one_process_serves_many_solves_and_is_replaced_if_it_dies(started):
    assert solves_own_market("ana")
    with pytest.raises(matchd.BadInputError):
        matchd.solve({"ana": ["nowhere"]}, {})
    assert solves_own_market("ben")
    assert len(started) == 1

    started[0].kill()
    started[0].wait()
    assert solves_own_market("cho")
    assert len(started) == 2


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_threads_and_forks_at_once():
    names = [f"doctor {n}" for n in range(6)]
    with ThreadPoolExecutor(4) as threads:
        in_threads = threads.map(solves_own_market, names * 4)
        with multiprocessing.get_context("fork").Pool(3, maxtasksperchild=1) as forks:
            assert forks.map(solves_own_market, names) == [True] * 6
        assert list(in_threads) == [True] * 24


def test_an_interrupted_reply_is_never_read(started):
    class InterruptError(Exception):
        pass

    def interrupt(*_):
        raise InterruptError

    assert solves_own_market("ana")
    usual = signal.signal(signal.SIGUSR1, interrupt)
    threading.Timer(0.1, signal.pthread_kill, [threading.get_ident(), signal.SIGUSR1]).start()
    with pytest.raises(InterruptError):
        matchd.simulate({n: [0] for n in range(3000)}, {0: [list(range(3000))]}, draws=1_000_000)
    signal.signal(signal.SIGUSR1, usual)
    assert started[0].poll() is not None
    assert solves_own_market("ben")


def test_a_relative_path_follows_the_working_folder(repository, monkeypatch):
    monkeypatch.chdir(repository)
    first = matchd.solve("examples/markets/residency.json")
    monkeypatch.chdir(repository / "examples")
    assert matchd.solve("markets/residency.json").assignments == first.assignments
