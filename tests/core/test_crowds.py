"""`solve_many`, on every kind of executor."""

import multiprocessing
import signal
import threading
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import asdict

import pytest
from arrival import assert_answers
from bodies import shifted, straight, wave
from numpy.testing import assert_equal
from trips import TRIPS, found

import undula
from undula import Gait, InputError, Model, Reach, presets, solve, solve_many
from undula.presets import SNAKE

NAMES = ["reach", "gait", "maneuver", "gait"]
CROWD = [TRIPS[name] for name in NAMES]


def assert_same_as_one_by_one(executor):
    motions = solve_many(iter(CROWD), executor=executor)
    assert_equal([asdict(motion) for motion in motions], [asdict(found(name)) for name in NAMES])


def assert_bad_input_comes_back(executor):
    with pytest.raises(InputError) as caught:
        solve_many([TRIPS["open stride"]], executor=executor, solver="trust-constr")
    assert caught.value.key == "move"


def test_without_an_executor():
    assert_same_as_one_by_one(None)


def test_on_threads_which_stay_open():
    with ThreadPoolExecutor(2) as pool:
        assert_same_as_one_by_one(pool)
        assert solve_many([], executor=pool) == []
        assert_bad_input_comes_back(pool)


def test_on_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same_as_one_by_one(pool)
        assert_bad_input_comes_back(pool)


@pytest.mark.parametrize("processor", ["Nehalem", "Sandybridge"])
def test_the_threads_of_the_blas_change_no_digit(processor, monkeypatch):
    """A cluster gives its workers one. Whether that shows depends on the processor that OpenBLAS picks kernels for."""
    snake = Reach(wave(SNAKE.points), shifted(wave(SNAKE.points), -3, 1), model=SNAKE)
    monkeypatch.setenv("OPENBLAS_CORETYPE", processor)
    answers = []
    for threads in "12":
        monkeypatch.setenv("OPENBLAS_NUM_THREADS", threads)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            answers.append([asdict(motion) for motion in solve_many([*CROWD, snake], executor=pool)])
    assert_equal(*answers)


@pytest.mark.slow
def test_on_a_dask_cluster(tmp_path):
    from distributed import Client, LocalCluster

    # Without a dashboard, the scheduler still serves HTTP, by default on a fixed port.
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", local_directory=tmp_path, **quiet) as cluster,
        Client(cluster) as client,
    ):
        assert_same_as_one_by_one(client.get_executor())
        assert_bad_input_comes_back(client.get_executor())
        school = undula.School(undula.Follow([[0, 0], [3, 0]], 0.3, model=presets.FISH), 3)
        for far, near in zip(
            undula.solve_school(school, executor=client.get_executor()), undula.solve_school(school), strict=True
        ):
            assert far.solved
            assert far.points == pytest.approx(near.points, abs=1e-6)


def test_one_failure_spoils_no_other_motion():
    impossible = Gait(wave(3), (0.3, 0), model=Model(rigid=True), steps=4)  # one joint cannot swim
    assert [motion.status for motion in solve_many([impossible, TRIPS["gait"]])] == ["failed", "solved"]


def test_a_refusal_can_be_returned_in_its_place():
    stuck = Gait(wave(9), (0.3, 0), model=Model(rigid=True, anisotropy=1))
    refused, motion = solve_many([stuck, TRIPS["gait"]], refusals="return")
    assert (type(refused), refused.key, motion.solved) == (InputError, "model.anisotropy", True)
    with pytest.raises(InputError, match=r"^effort"):
        solve_many([stuck], refusals="return", effort=-1)


def test_each_problem_has_its_own_guess():
    warm, cold = solve_many([TRIPS["reach"]] * 2, guesses=[found("reach"), None])
    assert warm.energy == pytest.approx(cold.energy, rel=1e-4)
    assert warm.iterations < cold.iterations / 5
    with pytest.raises(InputError, match=r"^guesses: has 1 entries, but there are 2 problems"):
        solve_many([TRIPS["reach"]] * 2, guesses=[None])


def test_progress_counts_the_problems_and_can_stop_them():
    told = []
    solve_many([TRIPS["gait"]] * 2, progress=told.append)
    assert (told[0], told[-1], told == sorted(told)) == (0, 1, True)

    def stop(done):
        raise StopIteration

    with ThreadPoolExecutor(1) as pool:
        motions = solve_many([TRIPS["reach"]] * 3, executor=pool, effort=300, progress=stop)
    assert [motion.status for motion in motions[1:]] == ["failed"] * 2
    assert not motions[0].solved


def test_the_settings_reach_every_solve():
    for motion, problem in zip(solve_many(CROWD, time_limit=0), CROWD, strict=True):
        assert_answers(motion, problem, "stopped")
    [hasty] = solve_many(CROWD[:1], effort=0.1)
    assert hasty.iterations == solve(CROWD[0], effort=0.1).iterations < found("reach").iterations


def test_after_an_error_the_waiting_solves_are_cancelled():
    futures = [Future() for _ in CROWD]
    futures[0].set_exception(MemoryError())
    waiting = iter(futures)

    class Busy(Executor):
        def submit(self, *arguments, **keywords):
            return next(waiting)

    with pytest.raises(MemoryError):
        solve_many(CROWD, executor=Busy())
    assert all(future.cancelled() for future in futures[1:])


@pytest.mark.parametrize("own_pool", [False, True])
def test_ctrl_c_stops_the_solves_that_are_running(own_pool, monkeypatch):
    ends, once = [], threading.Lock()

    def press(done):
        if once.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    def watched(*arguments, **keywords):
        ends.append(solve(*arguments, **keywords, progress=press).status)

    monkeypatch.setattr("undula.solving.many.solve", watched)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with ThreadPoolExecutor(2) as pool, pytest.raises(KeyboardInterrupt):
            solve_many([TRIPS["reach"]] * 3, executor=pool if own_pool else None, effort=300)
    finally:
        signal.signal(signal.SIGINT, before)
    assert set(ends) == {"stopped"}


def test_trust_constr_on_threads_leaves_the_warning_filters_as_they_were():
    crowd = [Reach(straight(5), shifted(straight(5), 0.2), steps=8)] * 3
    solve(crowd[0], solver="trust-constr")  # SciPy adds its own filters as it is imported
    before = list(warnings.filters)
    with ThreadPoolExecutor(3) as pool:
        solve_many(crowd, executor=pool, solver="trust-constr")
    assert warnings.filters == before


@pytest.mark.parametrize(
    ("key", "value"), [("problems", CROWD[0]), ("problems", [CROWD[0], None]), ("executor", 4), ("effort", 0)]
)
def test_bad_input_is_refused_by_name(key, value):
    with pytest.raises(InputError) as caught:
        solve_many(**{"problems": CROWD, key: value})
    assert caught.value.key == key
