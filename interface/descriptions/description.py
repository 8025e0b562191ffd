"""The result of `describe`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...analytics.support.results import Tabular


class Entry(NamedTuple):
    """One row of a description."""

    quantity: str
    value: float | None
    unit: str
    note: str


@dataclass(frozen=True, eq=False)
class Description(Tabular):
    """What a system is. ``description["migration_barrier"]`` gives one value.

    Attributes
    ----------
    rows : sequence of named tuples
        Each has a `quantity`, its `value` or `None`, its `unit` and a `note`.
    settings : dict
        The keys of the system file, with the defaults filled in, if the system came from such keys.
    """

    rows: Sequence[Entry]
    _draw: Callable[[Any], object] = field(repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)

    _COLUMNS: ClassVar[Mapping[str, str | None]] = dict.fromkeys(Entry._fields)
    _SHOWN_ROWS: ClassVar[int] = 200

    def _column(self, name: str) -> Any:
        return np.array([getattr(row, name) for row in self.rows], object)

    def __getitem__(self, quantity: str) -> float | None:
        return {row.quantity: row.value for row in self.rows}[quantity]

    def plot(self, figure: Any = None) -> Any:
        """Draw a chain's potential, or a crystal's channel, phonons and network.

        Parameters
        ----------
        figure : matplotlib.figure.Figure, optional
            An empty figure to draw on. By default a new one is made.

        Returns
        -------
        matplotlib.figure.Figure
        """
        if figure is None:
            import matplotlib.pyplot as plt

            figure = plt.figure(layout="constrained")
        self._draw(figure)
        return figure
