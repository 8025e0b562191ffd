"""The three models of a pass by name, each with the limits within which it holds.

The rest of the package sees a model only through its `Model` record, and never asks for its name.
The limits come from the survey in ``docs/accuracy.md``, and `validity` turns them into warnings.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...hops import Fluctuation, Moments
from ...support.validation import Array
from ..system import System, fourier_form
from . import lattice, paper, refined
from .table_errors import with_inherited_errors

SIMULATE = "Check the result with simulate_trajectories()."
USE_LATTICE = 'Use model="lattice".'
_USE_TRUE_PATH = 'Use model="lattice", or model="refined" for one isolated pass.'


@dataclass(frozen=True)
class Domain:
    """The limits of validity that differ between the models."""

    #: The largest coupling max|Φ|/Wλ², which is how far the peak force moves a mass, in widths of
    #: the potential.
    most_coupling: float
    #: The largest broadening C₀(0)/λ², which is the squared thermal displacement in the same unit.
    most_broadening: float
    #: The least height of the ion's energy above the barrier, in units of max |Φ|.
    least_height: float
    #: The same for the energy from which a range is launched.
    least_launch_height: float
    #: The least height of that launch above the barrier, in units of the thermal energy.
    least_launch_heat: float
    #: The largest share by which the correlation of passes may change a range, for a model that
    #: leaves the correlation out. It is `None` for the model that includes it.
    most_interference: float | None = None
    constant_speed: bool = False  #: whether the model holds the speed constant during a pass
    #: The median error of D against simulations, if that has been measured.
    diffusion_accuracy: float = math.nan

    @property
    def remedy(self) -> str:
        """What to do where not even the lattice model holds."""
        if self.most_interference is None:
            return SIMULATE
        return 'Use model="lattice", and check it with simulate_trajectories().'

    @property
    def own_remedy(self) -> str:
        """What to do where this model's own approximations fail."""
        if self.most_interference is None:
            return SIMULATE
        return _USE_TRUE_PATH if self.constant_speed else USE_LATTICE


@dataclass(frozen=True)
class Model:
    """A way to compute the moments of one pass, its barrier, and the region in which it holds."""

    name: str
    #: Makes the function that gives a system's moments at a flat array of speeds.
    kernel: Callable[[System], Callable[[Array], Moments]]
    barrier: Callable[[System], float]  #: an ion with at most this kinetic energy is captured
    hold_speed: Callable[[System], float]  #: the moments are constant below this speed
    domain: Domain
    #: For a model whose moments have resonances: makes a function of energy that gives R and Var.
    fluctuation: Callable[[System], Callable[[Array], Fluctuation]] | None = None

    def moments(self, system: System, speed: Array) -> Moments:
        """The moments, shaped like the speeds. Nothing is validated or warned of here."""
        return self.for_system(system)(speed) if speed.size else Moments.zeros(speed.shape)

    def for_system(self, system: System) -> Callable[[Array], Moments]:
        """`moments` as a function of speed alone, which sets up its work only once."""
        if not fourier_form(system).strength:
            return _no_loss
        return partial(self._shaped, system, self.kernel(system))

    def _shaped(self, system: System, kernel: Callable[[Array], Moments], speed: Array) -> Moments:
        flat = kernel(speed.ravel())
        if fourier_form(system).error_bounds:
            flat = with_inherited_errors(
                system, np.maximum(speed.ravel(), self.hold_speed(system)), flat
            )
        if speed.ndim == 1:
            return flat
        return Moments(*(column.reshape(speed.shape)[()] for column in flat))

    def capture_speed(self, system: System) -> float:
        """The speed at the energy of the barrier."""
        return float(system.speed(self.barrier(system)))


def _no_loss(speed: Array) -> Moments:
    return Moments.zeros(speed.shape).at(())


def _paper(system: System) -> Callable[[Array], Moments]:
    return partial(paper.paper_moments, system)


def _lattice(system: System) -> Callable[[Array], Moments]:
    return partial(lattice.lattice_moments, system)


def _one_mass(system: System) -> float:
    return system.capture_energy


def _all_masses(system: System) -> float:
    return system.landscape.top


def _never_held(system: System) -> float:
    return 0.0


_PAPER = Domain(
    most_coupling=0.15,
    most_broadening=0.25,
    least_height=2,
    least_launch_height=7,
    least_launch_heat=14,
    most_interference=0.05,
    constant_speed=True,
)
_REFINED = Domain(
    most_coupling=0.8,
    most_broadening=1.2,
    least_height=1,
    least_launch_height=1,
    least_launch_heat=4,
    most_interference=0.08,
)
_LATTICE = Domain(
    most_coupling=1.8,
    most_broadening=1.2,
    least_height=0,
    least_launch_height=0,
    least_launch_heat=4,
    diffusion_accuracy=0.08,
)

MODELS = {
    "paper": Model("paper", _paper, _one_mass, _never_held, _PAPER),
    "refined": Model("refined", refined.RefinedSum, _one_mass, refined.hold_speed, _REFINED),
    "lattice": Model(
        "lattice",
        _lattice,
        _all_masses,
        lattice.hold_speed,
        _LATTICE,
        lattice.LatticeSum,
    ),
}


def get_model(name: str) -> Model:
    """Look a model up by name."""
    if not isinstance(name, str) or name not in MODELS:
        raise ValueError(f"model must be one of {', '.join(map(repr, MODELS))}; got {name!r}")
    return MODELS[name]
