"""The units in which a user gives and receives numbers, and in which messages quote them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .quantities import in_unit

if TYPE_CHECKING:
    from .checks import Array
    from .units import Units


class _Dimension(NamedTuple):
    laboratory: str  #: the unit's symbol, with {} for the unit of energy
    reduced: str  #: the reduced unit in words, for a label


_DIMENSIONS = {
    "speed": _Dimension("m/s", "reduced units"),
    "length": _Dimension("Å", "reduced units"),
    "area": _Dimension("Å²", "reduced units"),
    "time": _Dimension("ps", "slow periods"),
    "rate": _Dimension("1/s", "per slow period"),
    "energy": _Dimension("{}", "ħΩ_slow"),
    "variance": _Dimension("{}²", "(ħΩ_slow)²"),
    "force": _Dimension("{}/Å", "reduced units"),
    "temperature": _Dimension("K", "ħΩ_slow"),
    "diffusivity": _Dimension("cm²/s", "reduced units"),
    "mobility": _Dimension("cm²/(eV s)", "reduced units"),
    "conductivity": _Dimension("mS/cm", ""),  # it has no reduced form, and is never converted
}


@dataclass(frozen=True)
class UnitSystem:
    """Reduced units or, given their `scales`, laboratory units with energies in `energy_unit`.

    A dimension is a word such as "speed" or "energy", or `None` for a pure number.
    """

    scales: "Units | None" = None
    energy_unit: str = "meV"

    def unit(self, dimension: str | None) -> str:
        """The laboratory unit's symbol; empty for reduced units and pure numbers."""
        if self.scales is None or dimension is None:
            return ""
        return _DIMENSIONS[dimension].laboratory.format(self.energy_unit)

    def factor(self, dimension: str | None) -> float:
        """What a reduced value is multiplied by to give it in these units."""
        if self.scales is None or dimension in (None, "conductivity"):
            return 1
        return self.scales.scale(self.unit(dimension))

    def reduced(
        self, name: str, value: Any, dimension: str, low: float, high: float = math.inf
    ) -> "Array":
        """A user's value, checked against reduced bounds and converted to reduced units."""
        from .checks import as_floats, real_array  # which imports this module, to quote its numbers

        with self.in_messages():
            return real_array(
                name,
                as_floats(name, in_unit(name, value, self.unit(dimension)))
                / self.factor(dimension),
                low,
                high,
                dimension,
            )

    def unit_in_words(self, dimension: str) -> str:
        """The unit's symbol, or a name for the reduced unit."""
        return self.unit(dimension) or _DIMENSIONS[dimension].reduced

    def label(self, name: str, dimension: str) -> str:
        """A label for a plot's axis."""
        text = f"{name} [{self.unit_in_words(dimension)}]"
        return text.replace("ħΩ_slow", r"$\hbar\Omega_\mathrm{slow}$")

    def quoted(self, value: float, dimension: str | None, digits: int = 3) -> str:
        """A reduced value as text in these units, with its symbol."""
        number = float(f"{value * self.factor(dimension):.{digits}g}")
        return f"{number:.{max(digits, 6)}g} {self.unit(dimension)}".strip()

    @contextmanager
    def in_messages(self) -> Iterator[None]:
        """Let the errors and warnings of a calculation in reduced units speak in these."""
        token = _spoken.set(self)
        try:
            yield
        finally:
            _spoken.reset(token)


REDUCED_UNITS = UnitSystem()
_spoken = ContextVar("spoken", default=REDUCED_UNITS)


def spoken_units() -> UnitSystem:
    """The units of the user on whose behalf the present calculation runs."""
    return _spoken.get()


def quoted(value: float, dimension: str | None, digits: int = 3) -> str:
    """A reduced value as text for a message, in the user's units."""
    return spoken_units().quoted(value, dimension, digits)
