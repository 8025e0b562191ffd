"""The relaxed hop: the ion is pinned at z, and the atoms and its own x and y give way.

Its energy is what a nudged elastic band gives. The free energy adds the entropy of the vibrations,

    F(z) = energy + (kT/2) [ln det(1 + GH) + ln det K⊥(0)],      K(s) = Sᵀ H (1 + χ(s)H)⁻¹ S,

where G = χ(0), H is the Hessian of the bare potential, and K is the stiffness that the ion feels.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...support.errors import OutsideModelError
from ...support.validation import Array
from .recoil import USE_NETWORK, OffAxisError
from .response import Response
from .thermal_average import AveragedPotential

_SAMPLE_LENGTH = 0.1  # in Å, between the places at which the ion is pinned
_FLATTEST = 1e-3  # in meV; a lower barrier is none


class Pinned(NamedTuple):
    """The crystal, relaxed about an ion that is pinned at one place along the axis."""

    energy: float
    coordinates: Array  #: of the atoms and the ion, in the patterns that keep the axis's symmetry
    sideways: float  #: the ion's distance from the axis
    push: float  #: the largest displacement of an atom
    hessian: Array  #: H, which is block-diagonal


class RelaxedPath:
    """The profile along one hop. It depends neither on the ion's mass nor on the temperature."""

    def __init__(self, response: Response) -> None:
        from scipy.linalg import block_diag

        self._response, column = response, response.column
        self._factors: dict[float, float] = {}  # κ for each mass, which every temperature needs
        period, self.length = column.line.period, column.hop_length
        self._periods = math.ceil((2 * column.reach + self.length) / period) + 1
        shifts = np.outer(np.arange(self._periods), [0, 0, period])
        self._sites = (column.sites + shifts[:, None]).reshape(-1, 3)
        atoms = list(range(len(column.sites))) * self._periods
        self._potential = AveragedPotential.of(column, atoms, np.zeros((len(atoms), 3, 3)))
        self._static = response.susceptibility(0, self._periods)

        # Relaxing only what keeps the symmetry of the axis finds the path that follows it, even
        # where that is unstable, which the stiffness then shows. The ion's coordinates come last.
        patterns = block_diag(*[column.patterns] * self._periods)
        # The mean rotation projects on the directions that every symmetry keeps.
        kept, directions = np.linalg.eigh(column.symmetries[0].mean(axis=0) - np.diag([0, 0, 1]))
        self._ion = directions[:, kept > 0.5]
        self._unit = np.tile(np.eye(3), (len(atoms), 1))  # S
        self._moves = np.hstack([patterns, -self._unit @ self._ion])
        self._count = patterns.shape[1]
        springs = np.linalg.inv(patterns.T @ self._static @ patterns)
        self._springs = block_diag(springs, np.zeros((self._ion.shape[1],) * 2))

        count = max(math.ceil(self.length / _SAMPLE_LENGTH), 16)
        middle = (self._sites[:, 2].min() + self._sites[:, 2].max()) / 2
        self._places = middle + self.length * (np.arange(count + 1) / count - 0.5)
        self.samples = [self._pinned(self._places[0], np.zeros(len(self._springs)))]
        for place in self._places[1:-1]:
            self.samples.append(self._pinned(place, self.samples[-1].coordinates))

        fine = np.linspace(self._places[0], self._places[-1], 40 * count, endpoint=False)
        energy = self._interpolated([sample.energy for sample in self.samples])(fine)
        #: Places from the deepest well to its next image, and the energy there above that well.
        self.places = np.roll(fine, -energy.argmin())
        self.energy = np.roll(energy, -energy.argmin()) - energy.min()
        self.barrier = float(self.energy.max())

    def _pinned(self, place: float, guess: Array) -> Pinned:
        from scipy.linalg import block_diag
        from scipy.optimize import minimize

        def separation(coordinates: Array) -> Array:
            moved = self._sites + (self._moves @ coordinates).reshape(-1, 3)
            return np.asarray(moved - [0, 0, place])[..., None]

        def energy(coordinates: Array) -> tuple[float, Array]:
            pull, vectors = self._springs @ coordinates, separation(coordinates)
            total = self._potential.energy(vectors).sum() + coordinates @ pull / 2
            return total, pull - self._potential.force(vectors).ravel() @ self._moves

        def curvature(coordinates: Array) -> Array:
            blocks = self._potential.hessian(separation(coordinates))[:, 0]
            moves = self._moves.reshape(len(blocks), 3, -1)
            pairs = self._moves.T @ (blocks @ moves).reshape(self._moves.shape)
            return np.asarray(self._springs + pairs)

        options = {
            "gtol": 1e-3,
            "maxiter": 50,
            "initial_trust_radius": 0.1,
            "max_trust_radius": 0.3,
        }
        best = minimize(
            energy, guess, jac=True, hess=curvature, method="trust-exact", options=options
        )
        sideways = float(np.linalg.norm(best.x[self._count :]))
        if sideways > self._response.column.distances.min() or np.abs(best.jac).max() > 0.1:
            raise OffAxisError("where the crystal relaxes about it")
        pushes = (self._moves[:, : self._count] @ best.x[: self._count]).reshape(-1, 3)
        hessian = block_diag(*self._potential.hessian(separation(best.x))[:, 0])
        return Pinned(best.fun, best.x, sideways, np.linalg.norm(pushes, axis=1).max(), hessian)

    def _interpolated(self, values: list[float]) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self._places, [*values, values[0]], bc_type="periodic")

    def _stiffness(self, hessian: Array, susceptibility: Array) -> Array:
        """The stiffness K that the ion feels, once the atoms give way with the susceptibility χ."""
        softened = np.eye(len(hessian)) + susceptibility @ hessian
        return self._unit.T @ hessian @ np.linalg.solve(softened, self._unit)

    def bare_stiffnesses(self) -> tuple[Array, Array]:
        """The ion's three among atoms that are held still: in the well, and on the top."""
        ordered = sorted(self.samples, key=lambda sample: sample.energy)
        well, top = (self._unit.T @ ordered[i].hessian @ self._unit for i in (0, -1))
        return np.asarray(np.linalg.eigvalsh(well), float), np.asarray(
            np.linalg.eigvalsh(top), float
        )

    @cached_property
    def entropy_term(self) -> Array:
        """The vibrations' part of the free energy at the `places`, in units of k_BT.

        An ion that would slide off the axis has no such term, and is refused.
        """
        root, values = np.linalg.cholesky(self._static), []
        for sample in self.samples:
            # 1 + GH has the eigenvalues of this symmetric matrix.
            atoms = np.linalg.eigvalsh(np.eye(len(root)) + root.T @ sample.hessian @ root)
            ion = np.linalg.eigvalsh(self._stiffness(sample.hessian, self._static)[:2, :2])
            if min(atoms[0], ion[0]) <= 0:
                raise OffAxisError("where the crystal relaxes about it")
            values.append(float(np.log(atoms).sum() + np.log(ion).sum()) / 2)
        return np.asarray(self._interpolated(values)(self.places))

    def free_energy(self, temperature: float, barrier: float) -> Array:
        """F at the `places`, with the relaxed energy scaled so that it climbs by `barrier`."""
        if self.barrier < _FLATTEST:
            raise OutsideModelError(
                "the potential gives no barrier along this axis, so the ion cannot hop",
                USE_NETWORK,
            )
        free_energy = barrier / self.barrier * self.energy + temperature * self.entropy_term
        return np.asarray(free_energy - free_energy.min())

    def transmission_factor(self, mass: float) -> float:
        """The Grote–Hynes κ = s/s₀, where det(Ms² + K(s)) = 0 on the top, and Ms₀² = −K(0)."""
        if mass not in self._factors:
            self._factors[mass] = self._grote_hynes(mass)
        return self._factors[mass]

    def _grote_hynes(self, mass: float) -> float:
        from scipy.optimize import brentq

        place = self.places[self.energy.argmax()]
        nearest = self.samples[np.abs(self._places[:-1] - place).argmin()]
        hessian = self._pinned(place, nearest.coordinates).hessian
        curvature = 1 / np.linalg.inv(self._stiffness(hessian, self._static))[2, 2]
        if curvature >= 0:
            raise OutsideModelError(
                "the atoms snap past the ion instead of giving way smoothly, so the hop has no "
                "smooth top and no D can be given; the crystal is too soft for this potential",
                USE_NETWORK,
            )
        bare = math.sqrt(-curvature / mass)

        def least_stiffness(kappa: float) -> float:
            susceptibility = self._response.susceptibility(kappa * bare, self._periods)
            stiffness = self._stiffness(hessian, susceptibility)
            return float(np.linalg.eigvalsh(stiffness)[0] - kappa**2 * curvature)

        # Atoms that lag behind are stiffer than relaxed ones, so κ is at most 1.
        return float(brentq(least_stiffness, 0, 1 + 1e-3, xtol=1e-4))
