"""The simple cubic crystal, with central springs to first and second neighbours."""

import itertools
from dataclasses import dataclass

import numpy as np

from ..support.validation import Array
from . import ATOMIC_MASS
from .structure import Structure


@dataclass(frozen=True)
class Springs:
    """A bond along ê has the energy k(ê·Δu)²/2. Units are Å, u and meV/Å²."""

    spacing: float
    mass: float
    first: float
    second: float

    def __call__(self, wave_vectors: Array) -> tuple[Array, Array]:
        """The modes of the matrices Σ k ê ê (1 − cos q·R)/m over the eighteen neighbours."""
        steps = np.array(
            [s for s in itertools.product((-1, 0, 1), repeat=3) if s.count(0) in (1, 2)]
        )
        squared = np.sum(steps**2, axis=1)
        stiffness = np.where(squared == 1, self.first, self.second) / (self.mass * ATOMIC_MASS)
        bonds = (stiffness / squared)[:, None, None] * steps[:, :, None] * steps[:, None, :]
        return np.linalg.eigh(
            np.tensordot(1 - np.cos(wave_vectors @ steps.T * self.spacing), bonds, 1)
        )

    def structure(self, element: str) -> Structure:
        """The crystal, with its atom at the origin."""
        rotations = np.array(
            [
                np.eye(3)[list(order)] * signs
                for order in itertools.permutations(range(3))
                for signs in itertools.product((1, -1), repeat=3)
            ]
        )
        cell = self.spacing * np.eye(3)
        return Structure(
            name="cubic",
            unit_cell=cell,
            lattice=cell,
            positions=np.zeros((1, 3)),
            elements=(element,),
            masses=np.array([self.mass]),
            rotations=rotations,
            translations=np.zeros((len(rotations), 3)),
            phonons=self,
            conventional_cell=cell,
        )
