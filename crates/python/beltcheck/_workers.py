"""Spreads batches of toys over worker processes, once a study is long enough to pay for starting them."""

import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

import numpy as np

from . import _native
from ._judge import Answers, Binned, Judge, Seeded
from ._spot_check import DIFFERENT, SpotCheck, begin_alike

_SECONDS_BEFORE_WORKERS = 0.04
_ORPHAN_POLL_SECONDS = 0.2
# Each worker has one core, which a library's own threads would only fight over.
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

_pickled_judge = b""
_judge: Judge | None = None


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_ORPHAN_POLL_SECONDS)
    os._exit(1)


def _start_worker(pickled_judge: bytes) -> None:
    global _pickled_judge
    _pickled_judge = pickled_judge
    # The parent answers Ctrl-C by stopping its workers. If it is killed outright, they stop themselves.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()


def _judge_in_worker(batch: Seeded | Binned) -> Answers:
    global _judge
    if _judge is None:
        # Unpickled here, so that a failed import comes back as an exception.
        judge, numpy_errors, filters = pickle.loads(_pickled_judge)
        np.seterr(**numpy_errors)
        if filters:
            warnings.resetwarnings()
            warnings.filters = filters
        _judge = judge
    return _judge(batch)


def _what_raises() -> tuple[object, object]:
    """The settings that turn a warning into an exception, and so into a failed toy."""
    has_errors = any(action == "error" for action, *_ in warnings.filters)
    return np.geterr(), warnings.filters if has_errors else []


def _pass_on(reply: _native.Reply, is_sound: Callable[[Answers], bool], future: Future[Answers]) -> None:
    try:
        if is_sound(future.result()):
            reply.send(future.result())
        else:
            reply.fail(
                f"your functions cannot use workers, since {DIFFERENT}; or start afresh with threads=1"
            )
    except BaseException as error:
        reply.fail(f"a worker process broke down; with threads=1 the functions run in this one: {error!r}")


class Workers:
    """Batches run in this process until a worker has shown that it gives the same answers."""

    def __init__(self, judge: Judge, processes: int | None, warn: Callable[[str], None]) -> None:
        self._judge, self._processes, self._warn = judge, processes, warn
        self._may_start = processes != 1
        self._seconds, self._toys = 0.0, 0
        self._first: tuple[Seeded | Binned, Answers] | None = None
        self._executor: Any = None
        self._trial: Future[Answers] | None = None
        self._spot_check: SpotCheck | None = None

    def submit(self, fields: dict[str, Any], reply: _native.Reply) -> None:
        batch = Seeded(**fields) if "seeds" in fields else Binned(**fields)
        if self._trial is not None and self._trial.done():
            self._conclude(self._trial)
        if self._spot_check is not None:
            future = self._executor.submit(_judge_in_worker, batch)
            future.add_done_callback(partial(_pass_on, reply, self._spot_check.test_for(batch)))
            return
        if self._may_start and self._first and self._seconds > _SECONDS_BEFORE_WORKERS:
            self._start(self._first[0])
        started = time.perf_counter()
        answers = self._judge(batch)
        self._seconds += time.perf_counter() - started
        self._toys += batch.toys
        self._first = self._first or (batch, answers)
        reply.send(answers)

    @property
    def was_used(self) -> bool:
        return self._first is not None

    def _start(self, first: Seeded | Binned) -> None:
        import cloudpickle
        from joblib.externals import loky

        self._may_start = False
        processes = self._processes or loky.cpu_count()
        if processes == 1:
            return
        try:
            self._executor = loky.ProcessPoolExecutor(
                processes,
                initializer=_start_worker,
                initargs=(cloudpickle.dumps((self._judge, *_what_raises())),),
                env={name: os.environ.get(name, "1") for name in _THREAD_LIMITS},
            )
            self._trial = self._executor.submit(_judge_in_worker, first)
        except Exception as error:
            self._stay_here(f"they cannot be sent to another process ({error})")

    def _conclude(self, trial: Future[Answers]) -> None:
        self._trial = None
        if error := trial.exception():
            self._stay_here(f"they do not run in another process ({error})")
        elif self._first and not begin_alike(self._first[1], trial.result()):
            self._stay_here(DIFFERENT)
        else:
            self._spot_check = SpotCheck(self._judge, self._seconds / self._toys)

    def _stay_here(self, reason: str) -> None:
        self._warn(f"your functions ran on one core, since {reason}")
        self.stop()

    def stop(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None
