"""Worker threads that an interrupt cannot leave stuck.

Ctrl-C can raise between any two steps of the calling thread. `threading.Thread.start` and `ThreadPoolExecutor.submit`
take locks in Python code, so it can leave one held, and the workers then wait for ever. Here the calling thread uses
only operations that are a single call into C.
"""

import _thread
from collections.abc import Callable, Iterable
from queue import Empty, SimpleQueue
from typing import Protocol, TypeVar

from orchard.model.cores import available_cores

Item = TypeVar("Item")
Result = TypeVar("Result")

POLL_SECONDS = 0.1


class Stoppable(Protocol):
    def stop(self) -> None: ...
    @property
    def stopped(self) -> bool: ...


class StopSignal:
    """A `Stoppable` for jobs that do not run in the core."""

    stopped = False

    def stop(self) -> None:
        self.stopped = True


def run_jobs(
    job: Callable[[Item], Result],
    items: Iterable[Item],
    signal: Stoppable,
    cores: int | None = None,
    on_poll: Callable[[], None] | None = None,
) -> list[Result]:
    """The results in the items' order. An interrupt or a job's error stops `signal`, on which jobs should soon return.

    No job is running by the time that this returns or raises, unless a second interrupt cuts the wait short.
    """
    numbered = list(enumerate(items))
    n_workers = min(len(numbered), cores or len(numbered))
    if n_workers > 1:  # counting the cores reads several files, which takes longer than a small job
        n_workers = min(n_workers, available_cores())
    waiting = iter(numbered)
    results: dict[int, Result] = {}
    outcomes: SimpleQueue[BaseException | None] = SimpleQueue()
    busy = [_thread.allocate_lock() for _ in range(n_workers)]

    def work(lock: _thread.LockType) -> None:
        with lock:
            try:
                for index, item in waiting:
                    if signal.stopped:
                        break
                    results[index] = job(item)
            except BaseException as error:
                outcomes.put(error)
            else:
                outcomes.put(None)

    try:
        for lock in busy:
            _thread.start_new_thread(work, (lock,))
        finished = 0
        while finished < n_workers:
            try:
                error = outcomes.get(timeout=POLL_SECONDS)
            except Empty:
                pass
            else:
                if error is not None:
                    raise error
                finished += 1
            if on_poll is not None:
                on_poll()
    finally:
        signal.stop()
        for lock in busy:  # a worker that has yet to take its lock will find the signal stopped
            with lock:
                pass
    return [results[index] for index in range(len(numbered))]
