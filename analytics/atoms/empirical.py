"""The electronic stopping of any ion in any material, as it was fitted to measurements."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from ..support import limits
from ..support.numerics.splines import EvenSpline
from ..support.validation import Array, Values, set_real
from . import fitted
from .composition import Composition
from .electrons import DECAY, DECAYS, Electrons, Split, Stopping
from .elements import Element
from .stopping_formulas import theory

# Slow ions from Na to Si lie in the first minimum of the stopping's oscillation with the atomic
# number, and lose very little in a channel. M. S. Janson fitted their split for Al in SiC. That of
# all other ions is near G. Hobler's fits for B and P in Si.
_FIRST_MINIMUM = range(11, 15)
_SPLIT_IN_MINIMUM, _SPLIT = (0.0, 0.52), (0.4, DECAY)
_CALIBRATED = [("Al", {"Si", "C"}), ("B", {"Si"}), ("P", {"Si"})]
# The curve is a spline on this many points of ln(E/M), from 1 eV/u to beyond the solver's last
# node.
_SLOWEST, _POINTS = 1e3, 224
#: The relative error of Bethe's formula for a fast bare ion, as measurements above 400 MeV/u show.
THEORY_ERROR = 0.01


@dataclass(frozen=True)
class EmpiricalStopping(Electrons):
    r"""The electronic stopping of any ion from H to U in any material, with an error bar.

    It is :math:`S = S_0 e^r`. The theory :math:`S_0` joins Lindhard and Scharff's formula to
    Bethe's, which has the Lindhard–Sørensen correction, the mean charge and the density effect. The
    correction :math:`r` is a Gaussian process in the energy, the ion and the target, fitted to the
    IAEA's database of measurements and to measured ranges. Its standard deviation gives the error
    bar, which is large where little has been measured. For a fast ion the correction fades out,
    and the error bar tends to 1%. The model holds up to 1 GeV/u.

    Parameters
    ----------
    factor : float
        A pure number that multiplies the stopping.
    uniform_share : float, optional
        In a crystal, the share of a slow ion's stopping, from 0 to 1, that is spread evenly. The
        rest is near the atoms, and so is weaker in a channel. The default is 0 for the ions from Na
        to Si, and 0.4 for any other. For a fast ion the share tends to a half.
    decay : float, optional
        The rate at which that rest thins out with the distance from an atom, per screening length.
        The default is 0.52 for the ions from Na to Si, and 0.3 for any other.

    References
    ----------
    The IAEA's Electronic Stopping Power of Matter for Ions, a database begun by H. Paul.

    Examples
    --------
    >>> from chaindrag import Beam
    >>> stronger = Beam("B", "Si", electrons=EmpiricalStopping(factor=1.1))
    >>> print(f"{stronger.stopping(30).electronic / Beam('B', 'Si').stopping(30).electronic:.2f}")
    1.10
    """

    factor: float = 1
    uniform_share: float | None = None
    decay: float | None = None

    def __post_init__(self) -> None:
        set_real(self, "factor", 1e-3, 100)
        if self.uniform_share is not None:
            set_real(self, "uniform_share", 0, 1)
        if self.decay is not None:
            set_real(self, "decay", *DECAYS)

    def _bulk(self, ion: Element, target: Composition) -> Stopping:
        for atom in (ion, *target.elements):
            if not 0 < atom.number <= fitted.HEAVIEST:
                raise ValueError(
                    f"the fitted stopping covers the elements from H to U, and not {atom.symbol}; "
                    "give electrons=LindhardScharff() or a StoppingTable"
                )
        return FittedStopping(ion, target, fitted.shipped_tables(), self.factor)

    def _split(self, ion: Element, target: Composition) -> Split:
        share, decay = _SPLIT_IN_MINIMUM if ion.number in _FIRST_MINIMUM else _SPLIT
        chosen = self.uniform_share is not None or self.decay is not None
        return Split(
            share if self.uniform_share is None else self.uniform_share,
            self.decay or decay,
            evens_out=True,
            calibrated=chosen or (ion.symbol, set(target.symbols)) in _CALIBRATED,
        )


class FittedStopping(Stopping):
    """The curve of one pair. It is a spline of S/√E, which is level for a slow ion."""

    note = "The electronic stopping is fitted to the IAEA's database of measurements."

    def __init__(
        self, ion: Element, target: Composition, tables: fitted.Tables, factor: float = 1
    ) -> None:
        self._mass, self._correction = ion.mass, tables.correction(ion.number, target)
        low, high = np.log([_SLOWEST, 5 * limits.BEAM_ENERGY_PER_U])
        per_u = np.exp(np.linspace(low, high, _POINTS))
        correction = self._correction.mean(fitted.abscissa(per_u))
        stopping = factor * theory(ion.number, target, per_u) * np.exp(correction)
        logs, shift = np.log(stopping / np.sqrt(per_u * ion.mass)), np.log(ion.mass)
        self._logs = EvenSpline(low + shift, high + shift, logs)

    def __call__(self, energy: Values) -> Values:
        logs = np.log(energy + 1e-30)
        return np.exp(self._logs(logs) + logs / 2)

    def relative_error(self, energy: Values) -> Values:
        return (self.error_of_fit(energy) ** 2 + THEORY_ERROR**2) ** 0.5

    def error_of_fit(self, energy: Values) -> Values:
        """The standard deviation of the fitted correction, which fades out for a fast ion."""
        return np.exp(self._correction.log_error(fitted.abscissa(energy / self._mass)))


@lru_cache(64)
def proton_stopping(target: Composition) -> Callable[[Array], Array]:
    """A proton's electronic stopping against its energy per u. Beyond uranium it is unfitted."""
    if target.numbers.max() > fitted.HEAVIEST:
        return partial(theory, 1, target)
    return FittedStopping(Element("H", 1, 1.0), target, fitted.shipped_tables())
