"""The energy loss, range and diffusion of an ion that moves through a vibrating solid.

The everyday names are here. Each is loaded when it is first used, so this import takes no time.
The rest are in `chaindrag.analytics`, `chaindrag.random_walk`, `chaindrag.verify` and
`chaindrag.interface`.

Examples
--------
>>> import chaindrag
>>> system = chaindrag.System(chaindrag.Chain(10, 40, 10), chaindrag.Gaussian(20, 4))
>>> print(f"{chaindrag.stopping_range(system, 120, 'lattice').mean_passes:.0f}")
194
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analytics import (
        ZBL,
        ApproximationWarning,
        BornMayer,
        Chain,
        ConvergenceWarning,
        Crystal,
        EmpiricalStopping,
        ExtrapolationWarning,
        FunctionPotential,
        Gaussian,
        InputWarning,
        Layer,
        LindhardScharff,
        Material,
        MissingPhysicsWarning,
        QuantumWarning,
        ScreenedCoulomb,
        SymbolicPotential,
        System,
        TabulatedPotential,
        ValidityWarning,
        Yukawa,
        drift_velocities,
        exclusion_edge,
        fast_asymptote,
        fit_hop,
        single_pass,
        slow_asymptote,
        steady_loss,
        stopping_power,
        truncate,
        truncated_loss,
    )
    from .interface import (
        Beam,
        Channel,
        Guest,
        Laboratory,
        StoppingTable,
        TabulatedPair,
        describe,
        example_path,
        load_system,
        plot_arrhenius,
        plot_deposition,
        plot_depths,
        plot_displacement,
        plot_flights,
        plot_loss,
        plot_network,
        plot_range,
        plot_spectrum,
        plot_sputtering,
        plot_stopping,
        read_table,
    )
    from .random_walk import (
        arrhenius,
        csda_range,
        diffusion,
        fit_barrier,
        launch_speed,
        stopping_range,
        sweep,
        transmission,
        walk,
    )
    from .verify import check_formula, closed_forms, derive

    __version__: str

__all__ = [
    "ZBL",
    "ApproximationWarning",
    "Beam",
    "BornMayer",
    "Chain",
    "Channel",
    "ConvergenceWarning",
    "Crystal",
    "EmpiricalStopping",
    "ExtrapolationWarning",
    "FunctionPotential",
    "Gaussian",
    "Guest",
    "InputWarning",
    "Laboratory",
    "Layer",
    "LindhardScharff",
    "Material",
    "MissingPhysicsWarning",
    "QuantumWarning",
    "ScreenedCoulomb",
    "StoppingTable",
    "SymbolicPotential",
    "System",
    "TabulatedPair",
    "TabulatedPotential",
    "ValidityWarning",
    "Yukawa",
    "arrhenius",
    "check_formula",
    "closed_forms",
    "csda_range",
    "derive",
    "describe",
    "diffusion",
    "drift_velocities",
    "example_path",
    "exclusion_edge",
    "fast_asymptote",
    "fit_barrier",
    "fit_hop",
    "launch_speed",
    "load_system",
    "plot_arrhenius",
    "plot_deposition",
    "plot_depths",
    "plot_displacement",
    "plot_flights",
    "plot_loss",
    "plot_network",
    "plot_range",
    "plot_spectrum",
    "plot_sputtering",
    "plot_stopping",
    "read_table",
    "single_pass",
    "slow_asymptote",
    "steady_loss",
    "stopping_power",
    "stopping_range",
    "sweep",
    "transmission",
    "truncate",
    "truncated_loss",
    "walk",
]

_PACKAGES = ("analytics", "random_walk", "interface", "verify")  # the lightest first


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("chaindrag")
    if name in (*_PACKAGES, "report"):
        return import_module(f".{name}", __name__)
    if name in __all__:
        packages = (import_module(f".{package}", __name__) for package in _PACKAGES)
        return getattr(next(package for package in packages if name in package.__all__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES, "report", "__version__"]
