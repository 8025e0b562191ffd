"""The three models of a pass. Everything downstream takes their moments and ignores their names."""

from collections.abc import Callable
from dataclasses import dataclass

from ..checks import Array
from ..system import System, fourier_form
from . import lattice, paper, refined
from .moments import Moments


@dataclass(frozen=True)
class Model:
    """A way to compute the moments of one pass, its barrier, and the region in which it holds."""

    name: str
    kernel: Callable[[System, Array], Moments]  #: for a flat array of speeds
    barrier: Callable[[System], float]  #: an ion with at most this kinetic energy is captured
    hold_speed: Callable[[System], float]  #: the moments are constant below this speed
    #: For a model whose moments have resonances: makes a function of energy that gives R and Var.
    fluctuation: Callable[[System], Callable[[Array], lattice.Fluctuation]] | None = None

    def moments(self, system: System, speed: Array) -> Moments:
        """The moments, shaped like the speeds. No validation, no warnings."""
        if not speed.size or not fourier_form(system).strength:
            return Moments.zeros(speed.shape).at(())
        flat = self.kernel(system, speed.ravel())
        return Moments(*(column.reshape(speed.shape)[()] for column in flat))

    def capture_speed(self, system: System) -> float:
        """The speed at the energy of the barrier."""
        return float(system.speed(self.barrier(system)))


def _one_mass(system: System) -> float:
    return system.capture_energy


def _all_masses(system: System) -> float:
    return system.landscape.top


def _never_held(system: System) -> float:
    return 0.0


MODELS = {
    model.name: model
    for model in (
        Model("paper", paper.paper_moments, _one_mass, _never_held),
        Model("refined", refined.refined_moments, _one_mass, refined.hold_speed),
        Model(
            "lattice", lattice.lattice_moments, _all_masses, lattice.hold_speed, lattice.LatticeSum
        ),
    )
}


def get_model(name: str) -> Model:
    """Look a model up by name."""
    if not isinstance(name, str) or name not in MODELS:
        raise ValueError(f"model must be one of {', '.join(map(repr, MODELS))}; got {name!r}")
    return MODELS[name]
