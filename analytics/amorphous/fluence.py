"""The fluence of a beam, which is also called its dose."""

from collections.abc import Iterator

from ..support.units.quantities import in_unit
from ..support.validation import real
from ..support.warnings import Caveat, MissingPhysicsWarning

_MOST_IMPLANTED = 0.1  # ions for each atom


def fluence_of(dose: float) -> float:
    """A fluence in cm⁻², as the user has given it."""
    return real("dose in 1/cm²", in_unit("dose", dose, "1/cm²"), 0, 1e30)


def crowding(fraction: float) -> Iterator[Caveat]:
    """The warning for a fluence that leaves so many ions for each atom at the peak."""
    if fraction > _MOST_IMPLANTED:
        yield Caveat(
            MissingPhysicsWarning,
            f"this fluence leaves about {fraction:.2g} ions for each atom at the peak. The target "
            "then swells and is sputtered, which is left out",
            "Use a smaller fluence, or a code that changes the target as it goes.",
        )
