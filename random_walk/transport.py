"""What the two theories of diffusion share: the common part of their results, and their seam."""

from collections.abc import Mapping
from typing import ClassVar, Protocol, Self

from ..analytics.support import limits
from ..analytics.support.results import Tabular
from ..analytics.support.units.quantities import in_unit
from ..analytics.support.validation import real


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

    def conductivity(self, charge: float, density: float) -> float:
        r"""The conductivity of dilute carriers, by Nernst–Einstein: :math:`n q^2 D/k_B T`.

        It is that along the fastest direction, in laboratory units. Ions that get in each other's
        way conduct less.

        Parameters
        ----------
        charge : float
            That of one carrier, in elementary charges.
        density : float
            In carriers per cm³.

        Returns
        -------
        float
            In mS/cm.
        """
        from scipy import constants

        if self._units.scales is None:
            raise ValueError("a conductivity in mS/cm needs a system in laboratory units")
        charge = real("charge", in_unit("charge", charge, "e"), -100, 100)
        density = real("density in 1/cm³", in_unit("density", density, "1/cm³"), 0, limits.DENSITY)
        # The mobility is in cm²/(eV s), and e²/eV is the elementary charge per volt.
        return float(density * charge**2 * constants.e * self.mobility / constants.milli)
