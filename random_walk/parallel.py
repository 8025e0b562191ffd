"""Independent tasks, run here or on an executor, with one result for one seed."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future
from contextvars import Context
from functools import partial, reduce
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ..analytics.support import limits
from ..analytics.support.progress import showing_progress, watched
from ..analytics.support.validation import within
from ..analytics.support.warnings import Caveat, collected_warnings, warn_of_each

Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Task = TypeVar("Task")
Result = TypeVar("Result")


def split(total: int, most: int, rng: Seed) -> list[tuple[int, np.random.SeedSequence]]:
    """Cut `total` samples into blocks of at most `most`, each with a seed of its own.

    The blocks depend on nothing else, so the result does not depend on who runs them.
    """
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a non-negative integer, a NumPy Generator or None; got {rng!r}"
        ) from None
    count = -(-total // most)
    seeds = np.random.SeedSequence(generator.integers(2**63, size=4).tolist()).spawn(count)
    return [((total + i) // count, seed) for i, seed in enumerate(seeds)]


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    executor: Executor | None,
    progress: bool,
    fold: Callable[[Result, Result], Result] | None = None,
) -> list[Result]:
    """`function` of each task, in order. An error or Ctrl-C cancels the tasks still waiting.

    With `fold`, each result is joined to those before it as it comes, and the list has only one.
    """
    futures: deque[Future[Result]] = deque()

    def result_of(task: Task) -> Result:
        if executor is None:
            return function(task)
        # In order: `as_completed` takes every future's lock, and Ctrl-C then leaves them held.
        futures[0].result()
        return futures.popleft().result()

    try:
        with showing_progress(progress):
            if executor is not None:
                for task in tasks:
                    futures.append(executor.submit(_unwatched, function, task, os.urandom(16)))
            results = map(result_of, watched(tasks, "block"))
            return [reduce(fold, results)] if fold else list(results)
    finally:
        for future in futures:
            future.cancel()


def _unwatched(function: Callable[[Task], Result], task: Task, tag: bytes) -> Result:
    """Run a task in a fresh context: a forked worker would inherit the parent's.

    The random `tag` keeps Dask from merging equal tasks, which differ if they sample without a
    seed.
    """
    return Context().run(function, task)


def sweep(
    function: Callable[..., Result],
    systems: Iterable[Any],
    *args: Any,
    executor: Executor | None = None,
    progress: bool = False,
    **kwargs: Any,
) -> list[Result]:
    """Call ``function(system, *args, **kwargs)`` for each system, on `executor` if one is given.

    Each warning names the systems that it is about, by their indices, and is issued in this
    process. For a sampling function pass an
    integer `rng`, so that each system gets the same seed wherever it runs.

    Parameters
    ----------
    function : callable
        It takes a system as its first argument.
    systems : iterable
        The systems.
    *args : tuple
        Further arguments of the function, in the units that it takes.
    executor : concurrent.futures.Executor, optional
        Where the blocks of work run. By default they run in this process.
    progress : bool
        Whether to show a progress bar on a terminal.
    **kwargs : dict
        Its keywords.

    Returns
    -------
    list
        The results, in the order of the systems.

    Examples
    --------
    >>> from chaindrag.analytics import Chain, Gaussian, System, single_pass
    >>> systems = [System(Chain(10, 40, t), Gaussian(2, 4)) for t in (0, 10)]
    >>> [f"{loss.std:.4f}" for loss in sweep(single_pass, systems, 120, "lattice")]
    ['0.1701', '0.3388']
    """
    systems = list(systems)
    within("the points of a sweep", len(systems), limits.SWEEP_POINTS)
    if isinstance(kwargs.get("rng"), np.random.Generator):
        raise TypeError("rng must be an integer in a sweep: workers cannot share a Generator")
    call = partial(_called, function, args, kwargs)
    results, messages = recorded_sweep(call, systems, executor, progress)
    warn_of_each("For the sweep's index", [str(i) for i in range(len(systems))], messages)
    return results


def recorded_sweep(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    executor: Executor | None = None,
    progress: bool = False,
) -> tuple[list[Result], list[list[Caveat]]]:
    """The result of each task, and the warnings that it would have given."""
    outcomes = run_tasks(partial(_recorded, function), tasks, executor, progress)
    return [result for result, _ in outcomes], [messages for _, messages in outcomes]


def _called(
    function: Callable[..., Result], args: tuple[Any, ...], kwargs: dict[str, Any], system: Any
) -> Result:
    return function(system, *args, **kwargs)


def _recorded(function: Callable[[Task], Result], task: Task) -> tuple[Result, list[Caveat]]:
    with collected_warnings() as messages:
        return function(task), messages
