"""`describe`, and its result."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...analytics import System
from ...analytics.support.results import Tabular, keeps_warnings
from ..files.systems.building import Built, build
from ..files.systems.settings import read_settings
from ..laboratory import Laboratory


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


@keeps_warnings
def describe(system: Any, model: str | None = None, *, energy_unit: str = "meV") -> Description:
    """A chain's parameters and where each model serves, or a crystal's phonons, channels and wells.

    Parameters
    ----------
    system : System, Laboratory, Crystal, Channel, Guest, path or dict
        A path is that of a system file, and a dict has the keys of one.
    model : str, optional
        On a chain, the model whose capture energy is given; the default is "lattice". In a crystal,
        "channel" or "network" leaves the other out.
    energy_unit : {"meV", "eV", "keV"}
        That of the result, for a path or a dict. An object has its own.

    Returns
    -------
    Description

    Examples
    --------
    >>> from chaindrag import Crystal
    >>> print(f"{describe(Crystal.cubic(3, 33.77, 520, 170))['channel_1']:.2f} Å")
    2.12 Å
    """
    if isinstance(system, str | os.PathLike):
        system = read_settings(system)
    built = Built(system, {})
    if isinstance(system, Mapping):
        settings = dict(system)
        stored = settings.pop("model", None)
        model = model or stored
        if "crystal" in settings:
            settings.setdefault("temperature_K", 300)  # only the last rows depend on it
        built = build(settings, energy_unit, kind="guest")
    if isinstance(built.subject, System | Laboratory):
        from .chain import describe_chain

        return describe_chain(built, model or getattr(built.subject, "model", None) or "lattice")
    from .crystal import describe_crystal

    return describe_crystal(built, model, energy_unit)
