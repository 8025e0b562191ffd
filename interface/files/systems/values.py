"""Settings, looked up by their meaning and checked for their type."""

from collections.abc import Collection
from typing import Any

from ....analytics.support.errors import MissingInputError
from ....analytics.support.units.table import size_of
from ..tables.wanted_units import WantedUnits
from .keys import quantity_of, split_key
from .settings import Settings


def at_rest(value: Any) -> bool:
    """Whether a temperature is the word for a solid at rest."""
    return isinstance(value, str) and value.strip().lower() == "none"


class Values:
    """Looks settings up in whichever kind of units they use."""

    def __init__(self, settings: Settings, target: WantedUnits) -> None:
        self.settings, self.target = settings, target

    def has(self, quantity: str) -> bool:
        """Whether it is given, in any unit."""
        return any(quantity_of(key) == quantity for key in self.settings)

    def refuse(self, quantities: Collection[str], what: str) -> None:
        """Refuse any setting of these quantities, which do not apply to `what`."""
        for key in self.settings:
            if quantity_of(key) in quantities:
                raise ValueError(f"{key!r} does not apply to {what}")

    def number(self, key: str) -> float:
        """A plain number."""
        value = self._required(key)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"{key} must be a number, without quotes or units; got {value!r}")
        return float(str(value))  # through text, so that a huge integer is infinite, not an error

    def text(self, key: str) -> str:
        """A string."""
        if not isinstance(value := self._required(key), str):
            raise ValueError(f"{key} must be text in quotes; got {value!r}")
        return value

    def switch(self, key: str) -> bool | None:
        """True or false, or `None` if it is not given."""
        if not isinstance(value := self.settings.get(key), bool | None):
            raise ValueError(f"{key} must be true or false, without quotes; got {value!r}")
        return value

    def temperature(self, key: str) -> float | None:
        """A number, or `None` for a solid at rest."""
        return None if at_rest(self.settings.get(key)) else self.number(key)

    def length(self, name: str) -> float:
        """In Å or in reduced units."""
        return self.number(f"{name}_angstrom" if self.target.laboratory else name)

    def energy(self, name: str) -> float:
        """In the target's unit. A frequency stands for the energy of its quantum."""
        if not self.target.laboratory:
            return self.number(name)
        key, *others = [k for k in self.settings if quantity_of(k) == name] or [f"{name}_meV"]
        if others:
            raise ValueError(f"give either {key!r} or {others[0]!r}, not both")
        return self.number(key) * size_of(split_key(key)[1]) / size_of(self.target.energy_unit)

    def words(self, key: str) -> list[str] | None:
        """A list, which may also be written as one text with commas."""
        given = self.settings.get(key)
        if isinstance(given, list) and all(isinstance(row, list) for row in given):  # a matrix
            given = [entry for row in given for entry in row]
        words = [str(word) for word in given] if isinstance(given, list) else [str(given)]
        return None if given is None else words[0].split(",") if len(words) == 1 else words

    def _required(self, key: str) -> Any:
        if key not in self.settings:
            raise MissingInputError(f"the system needs {key!r} (--{key.replace('_', '-')})")
        return self.settings[key]
