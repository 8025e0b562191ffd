"""An ion, the chain it moves along and the potential between them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..support import limits
from ..support.validation import Values, real, real_array, set_real
from .modes import Chain
from .potentials.base import Potential
from .potentials.fourier_form import FourierForm
from .potentials.lattice_sum import Landscape


@dataclass(frozen=True)
class System:
    """An ion that moves along a chain, and meets each of its masses through the same potential.

    Parameters
    ----------
    chain : Chain
        The solid.
    potential : Potential
        The energy of the ion near one mass, in reduced units.
    mass : float
        The mass μ of the ion, in units of a mass of the chain.

    Examples
    --------
    >>> from chaindrag.analytics import Gaussian
    >>> system = System(Chain(10, 40, 10), Gaussian(amplitude=20, width=4), mass=1)
    >>> print(f"{system.capture_speed:.2f}")
    39.74
    """

    chain: Chain
    potential: Potential
    mass: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.chain, Chain):
            raise TypeError(f"chain must be a Chain, not {type(self.chain).__name__}")
        if not isinstance(self.potential, Potential):
            raise TypeError(
                f"potential must be a Potential, not {type(self.potential).__name__}; "
                "wrap a plain function in FunctionPotential"
            )
        self.potential._refuse_units()
        set_real(self, "mass", *limits.MASS)
        fourier_form(self)  # refuse an unusable shape now, not at the first calculation

    def kinetic_energy(self, speed: ArrayLike) -> Values:
        """The kinetic energy of the ion, E = μv²/8π².

        Parameters
        ----------
        speed : array_like
            In reduced units.

        Returns
        -------
        float or ndarray
            The energy, in units of ħΩ_slow.
        """
        return self.mass / (8 * np.pi**2) * real_array("speed", speed) ** 2

    def speed(self, kinetic_energy: ArrayLike) -> Values:
        """The speed at which the ion has this kinetic energy.

        Parameters
        ----------
        kinetic_energy : array_like
            In units of ħΩ_slow.

        Returns
        -------
        float or ndarray
            In reduced units.
        """
        return np.sqrt(8 * np.pi**2 / self.mass * real_array("kinetic_energy", kinetic_energy, 0))

    @property
    def capture_energy(self) -> float:
        """The least kinetic energy that carries the ion past a mass: max(max Φ, 0)."""
        return fourier_form(self).barrier

    @property
    def capture_speed(self) -> float:
        """The speed at the capture energy. It is zero for a purely attractive potential."""
        return math.sqrt(8 * np.pi**2 / self.mass * self.capture_energy)

    @property
    def migration_barrier(self) -> float:
        """The climb from the bottom of a well to the top of the barrier, max U₀ − min U₀.

        U₀ is the sum of the potentials of all masses at their resting places. Where neighbouring
        potentials overlap, this is less than the amplitude.

        Examples
        --------
        >>> from chaindrag.analytics import Gaussian
        >>> print(f"{System(Chain(10, 12, 10), Gaussian(20, 3)).migration_barrier:.3f}")
        14.600
        """
        return self.landscape.migration_barrier

    @cached_property
    def landscape(self) -> Landscape:
        """U₀ over half a cell, for the package's own use."""
        return Landscape.of(fourier_form(self), self.chain.spacing)

    def broadened_potential(self, x: ArrayLike, time: float | None = None) -> Values:
        """Φ broadened by the chain's motion over `time`: Φ_q → Φ_q exp(−q²C̃(τ)/2).

        Without `time` the broadening is C₀(0), which gives the thermally averaged potential V(x).

        Parameters
        ----------
        x : array_like
            The distance from the mass, in reduced units of length.
        time : float, optional
            The time τ, in periods of the slowest mode.

        Returns
        -------
        float or ndarray
            The energy, in units of ħΩ_slow.
        """
        broadening = self.chain.displacement_variance
        if time is not None:
            broadening = float(self.chain.broadening(real("time", time)))
        position = real_array("x", x)
        return (
            fourier_form(self)
            .broadened(position.ravel(), broadening)[0]
            .reshape(position.shape)[()]
        )


def fourier_form(system: System) -> FourierForm:
    """The numerical face of the system's potential."""
    return system.potential._form


def require_system(system: object) -> None:
    """Refuse anything but a `System`, and say what to do with a `Laboratory`."""
    if isinstance(system, System):
        return
    advice = ""
    if isinstance(getattr(system, "system", None), System):
        advice = (
            ". This function works in reduced units: call the Laboratory's method of the same name "
            "if it has one, or pass its .system and convert other values with its .units"
        )
    elif hasattr(system, "crystal"):
        kind = type(system).__name__
        advice = f". This function is for a chain: call the {kind}'s method of the same name"
    raise TypeError(f"system must be a System, not a {type(system).__name__}{advice}")
