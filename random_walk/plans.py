"""A long calculation as a value, whose cost can be added up before any of it runs."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..analytics.support.validation import within
from .parallel import Seed

Result = TypeVar("Result")


@dataclass(frozen=True)
class Cost:
    """The size of some work. Work that is past its limit is refused here."""

    what: str
    amount: float
    limit: float
    remedy: str

    def __post_init__(self) -> None:
        within(self.what, self.amount, self.limit, self.remedy)


@dataclass(frozen=True)
class Plan(Generic[Result]):
    """A sampled calculation whose input has been checked."""

    cost: Cost
    #: It takes the seed, the executor, and whether to show the progress.
    run: Callable[[Seed, Executor | None, bool], Result]


def check_total(costs: Iterable[Cost]) -> None:
    """Refuse several pieces of work of one kind, as soon as their sum is past the limit."""
    total = 0.0
    for cost in costs:
        total += cost.amount
        Cost(
            f"{cost.what}, over all points,",
            total,
            cost.limit,
            f"use fewer points, or {cost.remedy}",
        )
