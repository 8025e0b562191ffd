"""What sputtering needs of the atoms: their binding, the threshold and the fitted correction.

``tools/fit_sputtering.py`` makes the tables of the correction. They hold the fitted curves and
their errors, and no measurement.
"""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..support.numerics.splines import EvenSpline
from ..support.validation import Array
from . import EV
from .elements import Element

# The cohesive energies in eV, from C. Kittel, Introduction to Solid State Physics, 8th ed. (2005).
# Hydrogen has half the energy of its molecule's bond. Pm, At, Fr and Pa are estimates from their
# neighbours in the periodic table.
_COHESIVE_ENERGIES = (
    *(2.24, 0, 1.63, 3.32, 5.81, 7.37, 4.92, 2.6, 0.84, 0.02),  # H to Ne
    *(1.113, 1.51, 3.39, 4.63, 3.43, 2.85, 1.4, 0.08),  # Na to Ar
    *(0.934, 1.84, 3.9, 4.85, 5.31, 4.1, 2.92, 4.28, 4.39, 4.44),  # K to Ni
    *(3.49, 1.35, 2.81, 3.85, 2.96, 2.46, 1.22, 0.116),  # Cu to Kr
    *(0.852, 1.72, 4.37, 6.25, 7.57, 6.82, 6.85, 6.74, 5.75, 3.89),  # Rb to Pd
    *(2.95, 1.16, 2.52, 3.14, 2.75, 2.19, 1.11, 0.16),  # Ag to Xe
    *(0.804, 1.9, 4.47, 4.32, 3.7, 3.4, 3, 2.14, 1.86, 4.14),  # Cs to Gd
    *(4.05, 3.04, 3.14, 3.29, 2.42, 1.6, 4.43, 6.44, 8.1, 8.9),  # Tb to W
    *(8.03, 8.17, 6.94, 5.84, 3.81, 0.67, 1.88, 2.03, 2.18, 1.5, 1, 0.202),  # Re to Rn
    *(0.75, 1.66, 4.25, 6.2, 5.9, 5.55),  # Fr to U
)
#: The planar surface barrier over the cohesive energy. It is below 1 to make up for the many-body
#: collisions near the threshold, and was chosen with the measured yields in view.
BARRIER_FRACTION = 0.7
#: The nodes of the tables in x = ln(E/E_threshold). The correction is constant beyond the last.
NODES = np.linspace(0, 12, 13)
STEP = 0.005  #: The rounding of the tables.
PATH = Path(__file__).with_name("sputtering.npz")


def cohesive_energy(atom: Element) -> float:
    """The energy in meV that takes an atom out of its solid element."""
    return EV * _COHESIVE_ENERGIES[atom.number - 1]


def threshold_energy(ion_mass: float, masses: Array, binding: Array) -> Array:
    """The least energy that sputters atoms of these masses and surface binding energies.

    It is the formula of Y. Yamamura and H. Tawara, At. Data Nucl. Data Tables 62, 149 (1996).
    """
    largest_transfer = 4 * ion_mass * masses / (ion_mass + masses) ** 2
    return np.asarray(binding * (1 + 5.7 * np.minimum(ion_mass / masses, 1)) / largest_transfer)


class Correction(NamedTuple):
    """The mean and the standard deviation of ln(measured/calculated), at the `NODES`."""

    mean: Array
    error: Array
    widening: float = 1.0  #: The factor on the error that cross-validation asks for.

    def __call__(self, x: Array) -> Array:
        """The mean and the standard deviation at these values of x, on a new first axis."""
        x = np.clip(x, 0, NODES[-1])
        mean, error = EvenSpline(0, NODES[-1], np.array([self.mean, self.error]))(x)
        onset = 2 * np.exp(-2 * x)  # The fit leaves out the steep rise from the threshold.
        return np.array([mean, self.widening * np.hypot(error, onset)])


@cache
def _tables() -> dict[str, Any]:
    with np.load(PATH) as members:
        return dict(members)


def fitted_correction(ion: Element, atom: Element) -> Correction:
    """The curves of one pair. The ion takes the tabulated isotope that is nearest in mass."""
    numbers, masses = _tables()["ions"].T
    row = np.where(numbers == ion.number, np.abs(np.log(masses / ion.mass)), np.inf).argmin()
    mean, error = STEP * _tables()["steps"][:, :, atom.number - 1, : row + 1].sum(axis=-1)
    return Correction(mean, error, float(_tables()["widening"]))
