"""Runs compiled jobs on threads, so that the calling thread stays free for progress and Ctrl-C."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from orchard.core import engine
from orchard.model.workers import run_jobs

Item = TypeVar("Item")
Result = TypeVar("Result")


def map_on_threads(
    job: Callable[[Item, engine.Control], Result],
    items: Iterable[Item],
    cores: int | None = None,
    on_steps: Callable[[int], None] | None = None,
) -> list[Result]:
    """The results in the items' order. Jobs pass the control on to the core, and return soon once it is stopped."""
    control = engine.Control()
    on_poll = None if on_steps is None else lambda: on_steps(control.steps)
    return run_jobs(lambda item: job(item, control), items, control, cores, on_poll)
