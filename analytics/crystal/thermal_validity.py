"""The warnings about a thermal ion that the channel and the network share."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..support.units.unit_system import quoted
from ..support.validation import Array
from ..support.warnings import ApproximationWarning, Caveat, MissingPhysicsWarning, QuantumWarning
from . import HBAR

CALCULATED_BARRIER = (
    "The barrier comes from the pair potential, which is too crude for an exponent. For a useful "
    "D, give a known one with migration_barrier=."
)
KNOWN_BARRIER = (
    "The model's error is measured against simulations with the same potential. Measured "
    "prefactors "
    "have been up to 100 times off."
)
_MOST_QUANTUM = 4.0  # ħω/k_BT of one mode, at which its weight is wrong by a factor of 1.8
_MOST_WIGNER = 0.3  # the net correction of all modes to the rate, beyond which its series fails
# The factor between a known and a calculated barrier at which the prefactor, which goes as its
# root, may be three times off.
_MOST_SCALE = 8.0


class Premises(NamedTuple):
    """What the calculation takes for granted about an ion and its potential."""

    crude_barrier: bool = False  #: Whether any pair potential says that it is too crude for one.
    own_element: str = ""  #: The ion's, if the crystal has it too.

    def warnings(self, barrier_is_known: bool) -> Iterator[Caveat]:
        """Those that hold at any temperature."""
        if self.crude_barrier and not barrier_is_known:
            yield Caveat(
                ApproximationWarning,
                "the barrier comes from the ZBL potential, which was made for fast collisions. It "
                "can be several times off, and D by many powers of ten",
                "Give a known barrier with migration_barrier=.",
            )
        if self.own_element:
            yield Caveat(
                MissingPhysicsWarning,
                f"the ion is taken for an extra interstitial, but {self.own_element} is part of "
                "this crystal. Such ions mostly move by vacancies, or in concert with others",
                "This is not their self-diffusion; use molecular dynamics for that.",
            )


PREFACTOR_IS_OFF = (
    "The prefactor of D comes from the pair potential, and may be orders of magnitude off"
)


def scale_warning(scale: float, consequence: str, each_known: bool = False) -> Caveat:
    """The warning for a known barrier that is `scale` times the calculated one."""
    return Caveat(
        ApproximationWarning,
        f"a known barrier differs from the pair potential's by a factor of {scale:.2g}, so the "
        f"potential's landscape is not the real one. {consequence}",
        "Use a potential whose barriers are nearer to the known ones, or check D against a "
        "measurement."
        + " To set the slower directions, give each barrier with barriers=."
        * (not each_known),
    )


def prefactor_warnings(scale: float, each_known: bool = False) -> Iterator[Caveat]:
    """The `scale_warning`, if the scale is so far from one that it spoils the prefactor."""
    if not 1 / _MOST_SCALE < scale < _MOST_SCALE:
        yield scale_warning(scale, PREFACTOR_IS_OFF, each_known)


def quantum_warnings(well: Array, saddle: Array, mass: float, heat: float) -> Iterator[Caveat]:
    """From the ion's three stiffnesses in the site and on the saddle, and k_BT.

    Each mode is tested alone, since their corrections to the rate can cancel by chance.
    """
    in_well, on_saddle = (HBAR * math.sqrt(abs(k).max() / mass) for k in (well, saddle))
    net = HBAR * math.sqrt(abs(well.sum() - saddle.sum()) / (24 * mass * _MOST_WIGNER))
    if (classical := max(max(in_well, on_saddle) / _MOST_QUANTUM, net)) > heat:
        yield Caveat(
            QuantumWarning,
            f"the ion is not classical here: its ħω/k_BT is {in_well / heat:.2g} in the site and "
            f"{on_saddle / heat:.2g} at the saddle. Its zero-point motion and its tunnelling are "
            "left out",
            f"D holds above about {quoted(classical, 'temperature', 2)}.",
        )
