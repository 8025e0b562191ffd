"""What the two theories of diffusion share: the common part of their results, and their seam."""

from collections.abc import Mapping
from typing import ClassVar, Protocol, Self

import numpy as np

from ..analytics.support import limits
from ..analytics.support.results import Tabular
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.units.unit_system import UnitSystem
from ..analytics.support.validation import real, switch
from ..analytics.support.warnings import InputWarning, warn

_LEAST_DENSITY = 1e6  # in 1/cm³; the purest crystals have a thousand times more impurities


class Diffuser(Protocol):
    """A thermal ion in a solid, as a series of temperatures or a fit of the barrier varies it."""

    @property
    def temperature(self) -> float:
        """k_BT."""

    @property
    def migration_barrier(self) -> float:
        """The climb from a well to the top of the barrier."""

    @property
    def diffusion_accuracy(self) -> float:
        """The median relative error of D against simulation, or NaN."""

    def at_temperature(self, temperature: float) -> Self:
        """The same at another k_BT."""

    def with_barrier(self, migration_barrier: float) -> Self:
        """The same with another barrier."""


class Transport(Tabular):
    """The base class of `DiffusionResult` and `NetworkDiffusion`, which document the attributes."""

    temperature: float
    constant: float
    mobility: float
    single_hop_constant: float
    _hop_length: float  #: In the units of the calculation.

    _COLUMNS: ClassVar[Mapping[str, str | None]] = {
        "temperature": "temperature",
        "constant": "diffusivity",
        "hop_rate": "rate",
        "constant_error": "diffusivity",
        "mobility": "mobility",
        "mean_flight_length": "length",
        "rms_flight_length": "length",
        "effective_temperature": "temperature",
        "single_hop_constant": "diffusivity",
        "model_error": "diffusivity",
        "independent_hop_constant": "diffusivity",
    }
    _MODEL_ERRORS = ("model_error",)

    def conductivity(self, charge: float, density: float, *, powder: bool = False) -> float:
        r"""The conductivity of dilute carriers, by Nernst–Einstein: :math:`n q^2 D/k_B T`.

        It needs laboratory units. Ions that get in each other's way conduct less.

        Parameters
        ----------
        charge : float
            The charge of one carrier, in elementary charges.
        density : float
            In carriers per cm³. It is the occupied fraction of the sites times their density.
        powder : bool
            Whether to average over all orientations, which gives a third of the tensor's trace and
            leaves out grain boundaries. By default the result is along the fastest direction.

        Returns
        -------
        float
            In mS/cm.

        Warns
        -----
        InputWarning
            If the density is so low that it looks like a site fraction.
        """
        return conductivity_per_mobility(self._units, charge, density) * self._mobility(powder)

    def _mobility(self, powder: bool) -> float:
        """Along the fastest direction, or the mean over all directions. A line has only one."""
        if not switch("powder", powder):
            return self.mobility
        values = getattr(self, "principal_values", [self.constant])
        return float(self.mobility * np.nansum(values) / (3 * self.constant))


def conductivity_per_mobility(units: UnitSystem, charge: float, density: float) -> float:
    """nq² in mS/cm for a mobility of 1 cm²/(eV s)."""
    from scipy import constants

    if units.scales is None:
        raise ValueError("a conductivity in mS/cm needs a system in laboratory units")
    charge = real("charge", in_unit("charge", charge, "e"), -100, 100)
    density = real("density in 1/cm³", in_unit("density", density, "1/cm³"), 0, limits.DENSITY)
    if 0 < density < _LEAST_DENSITY:
        warn(
            InputWarning,
            f"the density is in carriers per cm³, but {density:g} looks like a site fraction or a "
            "density in another unit",
            "Multiply a site fraction by the sites in one cm³, which are about 1e22.",
        )
    # The square of the elementary charge over one eV is the elementary charge per volt.
    return float(density * charge**2 * constants.e / constants.milli)
