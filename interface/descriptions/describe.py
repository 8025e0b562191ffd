"""`describe`, which chooses between the description of a chain and that of a crystal."""

import os
from collections.abc import Mapping
from typing import Any

from ...analytics import System
from ...analytics.support.results import keeps_warnings
from ..files.systems.building import Built, build
from ..files.systems.settings import read_settings
from ..laboratory import Laboratory
from .description import Description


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
